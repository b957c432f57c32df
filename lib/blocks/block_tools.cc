// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::aofdm {

void trouble_log::add(gr::logger& logger, const std::string& what)
{
    const uint64_t count = ++d_count;
    if (count < d_next_line)
        return;
    d_next_line = count < 10 ? count + 1 : 10 * count;
    if (count < 10)
        logger.warn("{}", what);
    else
        logger.warn(
            "{} ({} so far; the next line comes at {})", what, count, d_next_line);
}

std::function<void(const pmt::pmt_t&)>
guarded(const gr::logger_ptr& logger,
        const pmt::pmt_t& port,
        std::function<void(const pmt::pmt_t&)> handler)
{
    return [logger,
            port,
            handler = std::move(handler),
            skipped = std::make_shared<trouble_log>()](const pmt::pmt_t& message) {
        try {
            handler(message);
        } catch (const std::exception& error) {
            skipped->add(*logger,
                         "skipped a message on '" + pmt::symbol_to_string(port) +
                             "': " + error.what());
        }
    };
}

bool input_has_ended(gr::block& block, int unread)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock guard(*reader->mutex());
    return reader->done() && reader->items_available() == unread;
}

bool has_streams(const gr::block& block)
{
    return block.detail() && block.detail()->ninputs() > 0;
}

void wait_for_news(gr::block& block)
{
    // Stopped inside work(), a block would leave its buffers marked as in use for ever.
    const boost::this_thread::disable_interruption until_it_returns;
    auto& thread = block.detail()->d_tpb;
    gr::thread::scoped_lock guard(thread.mutex);
    if (!thread.input_changed)
        thread.input_cond.timed_wait(guard, boost::posix_time::milliseconds(50));
}

void enlarge_buffers(gr::block& block)
{
    const auto item_size =
        static_cast<long>(block.output_signature()->sizeof_stream_item(0));
    // Each holds about 1000 symbols of 16-QAM. More would only age the allocations.
    const long items = std::min(1L << 17, (1L << 19) / item_size);
    for (int port = 0; port < block.output_signature()->max_streams(); port++)
        block.set_min_output_buffer(port, items);
}

} // namespace gr::aofdm
