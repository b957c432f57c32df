// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/allocator_block.h"
#include "blocks/messages.h"
#include "link/link_adapter.h"
#include "link/options.h"

#include <gnuradio/aofdm/loader.h>

#include <algorithm>

namespace gr::aofdm {
namespace {

class loader_impl : public controlled_allocator<loader, link::link_adapter>
{
public:
    loader_impl(const phy::numerology& numerology, const link::loader_options& options)
        : gr::block(
              "loader",
              gr::io_signature::make(
                  0, 1, numerology.fft_size() * static_cast<int>(sizeof(gr_complex))),
              streams<>()),
          controlled_allocator(numerology, std::nullopt, options, options)
    {
    }

    void set_options(const link::loader_options& options) override
    {
        require_same_feedback(options);
        hand_over(checked(options, link::consumer::loader));
    }

    void forecast(int /* noutput_items */, gr_vector_int& required) override
    {
        required[0] = 1;
    }

    int general_work(int /* noutput_items */,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& /* input_items */,
                     gr_vector_void_star& /* output_items */) override
    {
        std::vector<gr::tag_t> estimates;
        get_tags_in_window(
            estimates, 0, 0, ninput_items[0], pmt::intern("ofdm_sync_chan_taps"));
        for (const auto& tag : estimates)
            d_take_csi(tag.value);
        consume_each(ninput_items[0]);
        return 0;
    }

private:
    link::report read_report(const pmt::pmt_t& message) const override
    {
        return messages::is_plain_vector(message)
                   ? messages::read_gains(message, d_numerology, options().noise)
                   : messages::read_report(message);
    }

    void answer(int64_t due) override
    {
        const auto result = allocate();
        if (const auto& options = controller().options(); !options.profile.empty())
            due += std::llround(status().choice.seconds * options.sample_rate);
        publish(result, due);
    }
};

} // namespace

loader::sptr loader::make(const phy::numerology& numerology,
                          const link::loader_options& options)
{
    return gnuradio::make_block_sptr<loader_impl>(
        numerology, checked(options, link::consumer::loader));
}

} // namespace gr::aofdm
