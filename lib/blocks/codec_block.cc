// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/codec_block.h"

#include "support/check.h"

namespace gr::aofdm {

codec_block::codec_block(const fec::plain_format& format, piece word, size_t batch)
    : frame_block(tagging::absent), d_format(format), d_word(word), d_batch(batch)
{
    set_relative_rate(word.out, word.in);
    // This makes the scheduler size the buffers on both sides for a batch.
    set_output_multiple(static_cast<int>(word.out * batch));

    message_port_register_in(ports::pdus);
    message_port_register_out(ports::pdus);
    const auto take = guarded(d_logger, ports::pdus, [this](const pmt::pmt_t& pdu) {
        if (!pmt::is_pair(pdu) || !pmt::is_uniform_vector(pmt::cdr(pdu)))
            refuse("it is not a pair of metadata and a vector");
        in_range("its length", pmt::length(pmt::cdr(pdu)), 1, most_pdu_bits);
        message_port_pub(ports::pdus, convert_pdu(pmt::car(pdu), pmt::cdr(pdu)));
    });
    set_msg_handler(ports::pdus, take);
    // When the sender finishes, so does this block, unless it has a stream to see to.
    set_msg_handler(ports::system,
                    guarded(d_logger, ports::system, [this, take](const auto& m) {
                        while (const auto pdu = delete_head_nowait(ports::pdus))
                            take(pdu);
                        if (!has_streams(*this))
                            system_handler(m);
                    }));
}

std::optional<frame_block::piece> codec_block::next()
{
    const size_t count = std::clamp<size_t>(input_left() / d_word.in, 1, d_batch);
    return piece{ count * d_word.in, count * d_word.out };
}

void codec_block::process(piece size, inputs in, outputs out)
{
    d_words.assign(size.in / d_word.in, d_format.whole);
    convert(d_words, in[0], out[0]);
}

void require_no_plain_options(int sent_bits, bool packed)
{
    if (sent_bits != 0 || packed)
        refuse("sent_bits and packed need a code; without one the frame tags decide");
}

} // namespace gr::aofdm
