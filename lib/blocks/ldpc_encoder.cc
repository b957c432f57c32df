// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"
#include "phy/block_coding.h"

#include <gnuradio/aofdm/ldpc_encoder.h>

namespace gr::aofdm {
namespace {

/// Encodes each user's payload as the frame's map says.
class frame_encoder : public ldpc_encoder, public frame_block
{
public:
    frame_encoder()
        : gr::block("ldpc_encoder", streams<uint8_t>(), streams<uint8_t>()),
          frame_block(tagging::passed_on)
    {
    }

private:
    bool begin(const tags::frame_info& frame) override
    {
        d_frame = frame;
        d_next_user = 0;
        d_encoder.abandon();
        return next().has_value();
    }

    std::optional<piece> next() override
    {
        for (; d_encoder.done() && d_next_user < d_frame.head.shares.size();
             d_next_user++)
            if (d_frame.message_bits(d_next_user) > 0)
                d_encoder.begin(phy::payload_block(d_frame, d_next_user));
        if (d_encoder.done())
            return {};
        const auto size = d_encoder.next();
        return piece{ static_cast<size_t>(size.message_bits),
                      static_cast<size_t>(size.sent_bits) };
    }

    void process(piece /* size */, inputs in, outputs out) override
    {
        d_encoder.encode(static_cast<const uint8_t*>(in[0]),
                         static_cast<uint8_t*>(out[0]));
    }

    phy::frame d_frame;
    size_t d_next_user = 0;
    phy::block_encoder d_encoder;
};

class plain_encoder : public ldpc_encoder, public frame_block
{
public:
    explicit plain_encoder(const fec::code_ptr& code)
        : gr::block("ldpc_encoder", streams<uint8_t>(), streams<uint8_t>()),
          frame_block(tagging::absent),
          d_size{ static_cast<size_t>(code->k()), static_cast<size_t>(code->n()) },
          d_encoder(code)
    {
        set_relative_rate(d_size.out, d_size.in);
    }

private:
    std::optional<piece> next() override { return d_size; }

    void process(piece /* size */, inputs in, outputs out) override
    {
        d_encoder.encode(static_cast<const uint8_t*>(in[0]),
                         static_cast<uint8_t*>(out[0]));
    }

    const piece d_size;
    fec::encoder d_encoder;
};

} // namespace

ldpc_encoder::sptr ldpc_encoder::make(const std::string& code)
{
    if (code.empty())
        return gnuradio::make_block_sptr<frame_encoder>();
    return gnuradio::make_block_sptr<plain_encoder>(fec::load_code(code));
}

} // namespace gr::aofdm
