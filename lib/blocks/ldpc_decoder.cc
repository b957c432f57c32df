// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"
#include "phy/block_coding.h"

#include <gnuradio/aofdm/ldpc_decoder.h>

namespace gr::aofdm {
namespace {

class counting_decoder : public ldpc_decoder, public frame_block
{
public:
    uint64_t codewords() const override { return d_codewords; }
    uint64_t codewords_failed() const override { return d_failed; }

protected:
    using frame_block::frame_block;
    virtual fec::decode_result decode(const float* llr, uint8_t* message) = 0;

private:
    void process(piece /* size */, inputs in, outputs out) override
    {
        if (!decode(static_cast<const float*>(in[0]), static_cast<uint8_t*>(out[0])).ok)
            d_failed++;
        d_codewords++;
    }

    std::atomic<uint64_t> d_codewords = 0, d_failed = 0;
};

/// Decodes one user's payload as the frame's map says.
class frame_decoder : public counting_decoder
{
public:
    explicit frame_decoder(fec::decoder_options options)
        : gr::block("ldpc_decoder", streams<float>(), streams<uint8_t>()),
          counting_decoder(tagging::passed_on),
          d_decoder(options)
    {
    }

private:
    bool begin(const tags::frame_info& frame) override
    {
        if (frame.has_payload())
            d_decoder.begin(phy::payload_block(frame, frame.user));
        return frame.has_payload();
    }

    std::optional<piece> next() override
    {
        if (d_decoder.done())
            return {};
        const auto size = d_decoder.next();
        return piece{ static_cast<size_t>(size.sent_bits),
                      static_cast<size_t>(size.message_bits) };
    }

    fec::decode_result decode(const float* llr, uint8_t* message) override
    {
        return d_decoder.decode(llr, message);
    }

    phy::block_decoder d_decoder;
};

class plain_decoder : public counting_decoder
{
public:
    plain_decoder(const fec::code_ptr& code, fec::decoder_options options)
        : gr::block("ldpc_decoder", streams<float>(), streams<uint8_t>()),
          counting_decoder(tagging::absent),
          d_size{ static_cast<size_t>(code->n()), static_cast<size_t>(code->k()) },
          d_decoder(code, options)
    {
        set_relative_rate(d_size.out, d_size.in);
    }

private:
    std::optional<piece> next() override { return d_size; }

    fec::decode_result decode(const float* llr, uint8_t* message) override
    {
        return d_decoder.decode(llr, message);
    }

    const piece d_size;
    fec::min_sum_decoder d_decoder;
};

} // namespace

ldpc_decoder::sptr ldpc_decoder::make(const std::string& code, int iterations)
{
    const fec::decoder_options options{ iterations };
    if (code.empty())
        return gnuradio::make_block_sptr<frame_decoder>(options);
    return gnuradio::make_block_sptr<plain_decoder>(fec::load_code(code), options);
}

} // namespace gr::aofdm
