// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"

#include "support/check.h"


#include <algorithm>
#include <cstring>

namespace gr::aofdm {

frame_block::frame_block(tagging tags, size_t carriers)
    : d_tagging(tags), d_carriers(carriers)
{
    set_tag_propagation_policy(tags == tagging::absent ? TPP_ALL_TO_ALL : TPP_DONT);
    enlarge_buffers(*this);
}

bool frame_block::start()
{
    if (d_tagging == tagging::absent)
        return true;
    discard_input(*this);
    d_piece.reset();
    d_in.copied = d_out.copied = 0;
    return true;
}

void frame_block::tag_output(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    add_item_tag(0, nitems_written(0) + d_out.used, key, value);
}

/// A plain stream that ends inside a piece is filled up with zeros.
bool frame_block::can_flush()
{
    return d_tagging == tagging::absent && d_in.copied > 0 &&
           input_has_ended(*this, static_cast<int>(d_in.used));
}

void frame_block::forecast(int /* noutput_items */, gr_vector_int& required)
{
    const bool has_work =
        d_out.copied > 0 || (d_piece && d_piece->in == 0) || can_flush();
    std::fill(required.begin(), required.end(), has_work ? 0 : 1);
}

/// Finds the first piece of the next frame. Returns false when the input runs out.
bool frame_block::open_frame()
{
    if (d_tagging == tagging::absent) {
        if (d_in.left() > 0)
            d_piece = next();
        return d_piece.has_value();
    }
    for (; d_next_tag < d_tags.size(); d_next_tag++) {
        const gr::tag_t& tag = d_tags[d_next_tag];
        const size_t place = tag.offset - nitems_read(0);
        const bool is_mark = pmt::eq(tag.key, tags::mark_key());
        if (place < d_in.used || (!is_mark && !pmt::eq(tag.key, tags::frame_key())))
            continue;
        d_in.used = place;
        try {
            if (is_mark) {
                pass_mark(tag.value);
                d_is_filler = true;
            } else {
                const auto frame = d_parser.parse(tag.value);
                if (d_carriers && frame.carriers != d_carriers)
                    refuse("it has ",
                           frame.carriers,
                           " data carriers, and this block's numerology has ",
                           d_carriers);
                d_is_filler = !begin(frame);
                if (d_is_filler)
                    end();
            }
        } catch (const std::exception& error) {
            d_trouble.add(*d_logger, text("skipped a frame: ", error.what()));
            d_is_astray = true;
            continue;
        }
        const bool passed_on = d_tagging == tagging::passed_on;
        if (passed_on)
            tag_output(tag.key, tag.value);
        d_piece = d_is_filler ? piece{ 1, passed_on } : next();
        d_is_astray = false;
        d_next_tag++;
        return true;
    }
    if (d_in.left() > 0 && !std::exchange(d_is_astray, true))
        d_trouble.add(*d_logger,
                      "skipping items that have no frame tag; is the block before this "
                      "one missing?");
    d_in.used = d_in.size;
    return false;
}

/// Points `in` at the piece's input. Returns false if some of that has yet to come.
bool frame_block::gather_input(inputs& in)
{
    const size_t wanted = d_piece->in;
    const size_t count = std::min(wanted - d_in.copied, d_in.left());
    for (size_t i = 0; i < d_in.ports.size(); i++) {
        auto& port = d_in.ports[i];
        const uint8_t* first = port.items + d_in.used * port.item_size;
        if (count < wanted) {
            port.copy.resize(d_in.copied * port.item_size);
            port.copy.insert(port.copy.end(), first, first + count * port.item_size);
            first = port.copy.data();
        }
        in[i] = first;
    }
    d_in.used += count;
    d_in.copied += count;
    if (d_in.copied < wanted) {
        if (!can_flush())
            return false;
        d_trouble.add(*d_logger,
                      text("the input ended inside a codeword; added ",
                           wanted - d_in.copied,
                           " zeros"));
        auto& port = d_in.ports[0];
        port.copy.resize(wanted * port.item_size, 0);
        in[0] = port.copy.data();
    }
    d_in.copied = 0;
    return true;
}

void frame_block::run_piece(inputs in)
{
    const piece size = *d_piece;
    const bool fits = size.out <= d_out.left();
    outputs out{};
    for (size_t i = 0; i < d_out.ports.size(); i++) {
        auto& port = d_out.ports[i];
        if (!fits)
            port.copy.resize(size.out * port.item_size);
        out[i] = fits ? port.items + d_out.used * port.item_size : port.copy.data();
        if (d_is_filler)
            std::memset(out[i], 0, size.out * port.item_size);
    }
    (fits ? d_out.used : d_out.copied) += size.out;

    d_piece.reset();
    if (d_is_filler)
        return;
    process(size, in, out);
    if (d_tagging == tagging::absent)
        return; // The next piece may depend on how much input there will be.
    d_piece = next();
    if (!d_piece)
        end();
}

/// Returns false if some of the last piece still doesn't fit.
bool frame_block::drain_output()
{
    const size_t count = std::min(d_out.copied, d_out.left());
    if (count > 0)
        for (auto& port : d_out.ports)
            std::memcpy(port.items + d_out.used * port.item_size,
                        &port.copy[port.copy.size() - d_out.copied * port.item_size],
                        count * port.item_size);
    d_out.used += count;
    d_out.copied -= count;
    return d_out.copied == 0;
}

int frame_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    const auto attach =
        [](side& s, const auto& items, const gr::io_signature& signature, int size) {
            s.ports.resize(items.size());
            for (size_t i = 0; i < items.size(); i++) {
                s.ports[i].items = static_cast<uint8_t*>(const_cast<void*>(items[i]));
                s.ports[i].item_size = signature.sizeof_stream_item(static_cast<int>(i));
            }
            s.size = size;
        };
    attach(d_in,
           input_items,
           *input_signature(),
           *std::min_element(ninput_items.begin(), ninput_items.end()));
    attach(d_out, output_items, *output_signature(), noutput_items);
    get_tags_in_window(d_tags, 0, 0, d_in.size);
    d_next_tag = 0;

    inputs in{};
    while (drain_output() && (d_piece || open_frame()) && gather_input(in))
        run_piece(in);

    consume_each(static_cast<int>(std::exchange(d_in.used, 0)));
    return static_cast<int>(std::exchange(d_out.used, 0));
}

} // namespace gr::aofdm
