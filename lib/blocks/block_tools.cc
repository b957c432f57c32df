// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"

#include <utility>

namespace gr::aofdm {

void rate_limited_log::add(gr::logger& logger, const std::string& what)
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

void rate_limited_log::add_change(gr::logger& logger, const std::string& state)
{
    if (std::exchange(d_state, state) != state && !state.empty())
        add(logger, state);
}

std::function<void(const pmt::pmt_t&)>
guarded(const gr::logger_ptr& logger,
        const pmt::pmt_t& port,
        std::function<void(const pmt::pmt_t&)> handler)
{
    return [logger,
            port,
            handler = std::move(handler),
            skipped = std::make_shared<rate_limited_log>()](const pmt::pmt_t& message) {
        try {
            handler(message);
        } catch (const std::exception& error) {
            skipped->add(*logger,
                         "skipped a message on '" + pmt::symbol_to_string(port) +
                             "': " + error.what());
        }
    };
}

bool has_listener(gr::basic_block& block, const pmt::pmt_t& port)
{
    return !pmt::is_null(block.message_subscribers(port));
}

} // namespace gr::aofdm
