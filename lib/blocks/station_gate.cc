// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_tag.h"
#include "blocks/station_blocks.h"

namespace gr::aofdm {
namespace {

class station_gate : public gr::block
{
public:
    explicit station_gate(station_ptr shared)
        : gr::block("station_gate", streams<sample>(), streams<sample>()),
          d_shared(std::move(shared))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        discard_input(*this);
        d_left = 0;
        return true;
    }

    void forecast(int /* noutput_items */, gr_vector_int& required) override
    {
        required[0] = !is_idle();
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        auto* out = static_cast<sample*>(output_items[0]);
        if (ninput_items[0] == 0) {
            const int count = is_idle() ? std::min(noutput_items, chunk_samples) : 0;
            std::fill_n(out, count, 0);
            return count;
        }
        if (d_left == 0 && !open_frame()) {
            consume_each(1);
            return 0;
        }
        const auto count = static_cast<int>(
            std::min<int64_t>({ d_left, noutput_items, ninput_items[0] }));
        std::copy_n(static_cast<const sample*>(input_items[0]), count, out);
        d_left -= count;
        if ((d_shared->pending -= count) < 0) // They had been written off.
            d_shared->pending = 0;
        if (d_left == 0)
            tag(count - 1, pmt::intern("tx_eob"), pmt::PMT_T);
        consume_each(count);
        return count;
    }

private:
    bool is_idle() const
    {
        return d_shared->options.continuous && d_left == 0 && d_shared->pending <= 0;
    }

    void tag(int item, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        if (!d_shared->options.continuous)
            add_item_tag(0, nitems_written(0) + item, key, value);
    }

    bool open_frame()
    {
        get_tags_in_window(d_tags, 0, 0, 1, tags::length_key());
        if (d_tags.empty())
            return false;
        d_left = pmt::to_long(d_tags[0].value);
        tag(0, tags::length_key(), d_tags[0].value);
        tag(0, pmt::intern("tx_sob"), pmt::PMT_T);
        return true;
    }

    const station_ptr d_shared;
    std::vector<gr::tag_t> d_tags;
    int64_t d_left = 0; ///< Of the frame that is passing.
};

} // namespace

gr::block_sptr make_station_gate(const station_ptr& shared)
{
    return gnuradio::make_block_sptr<station_gate>(shared);
}

} // namespace gr::aofdm
