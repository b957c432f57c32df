// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/plain_format.h"
#include "fec/word_coding.h"

#include <gnuradio/aofdm/fec_definitions.h>

namespace gr::aofdm {
namespace {

// A frame's size is fixed, as for GNU Radio's own LDPC codes. Saying so makes its tagged
// and asynchronous blocks take whole multiples of it.
/// The input of `generic_work` is void* in GNU Radio 3.10.5, and const void* in 3.10.12.
template <typename Coder, typename Input>
Input input_of(void (Coder::*)(Input, void*));
using fec_input = decltype(input_of(&gr::fec::generic_decoder::generic_work));

class encoder_definition : public gr::fec::generic_encoder
{
public:
    explicit encoder_definition(const fec::plain_format& format)
        : generic_encoder("aofdm_ldpc_encoder"),
          d_size(format.whole),
          d_encoder(make_word_encoder(format.code, format.matching))
    {
    }

    void generic_work(fec_input in, void* out) override
    {
        d_encoder->encode(
            &d_size, 1, static_cast<const uint8_t*>(in), static_cast<uint8_t*>(out));
    }
    double rate() override { return 1.0 * d_size.sent_bits / d_size.message_bits; }
    int get_input_size() override { return d_size.message_bits; }
    int get_output_size() override { return d_size.sent_bits; }
    bool set_frame_size(unsigned int /* frame_size */) override { return false; }

private:
    fec::codeword_size d_size;
    std::unique_ptr<fec::word_encoder> d_encoder;
};

class decoder_definition : public gr::fec::generic_decoder
{
public:
    decoder_definition(const fec::plain_format& format,
                       const fec::decoder_options& options)
        : generic_decoder("aofdm_ldpc_decoder"),
          d_size(format.whole),
          d_decoder(make_word_decoder(format.code, format.matching, options))
    {
    }

    void generic_work(fec_input in, void* out) override
    {
        d_decoder->decode(&d_size,
                          1,
                          static_cast<const float*>(in),
                          static_cast<uint8_t*>(out),
                          &d_last);
    }
    /// The blocks multiply by it and cut off the fraction, so it must not be too small.
    double rate() override
    {
        return (1 + 1e-12) * d_size.message_bits / d_size.sent_bits;
    }
    int get_input_size() override { return d_size.sent_bits; }
    int get_output_size() override { return d_size.message_bits; }
    bool set_frame_size(unsigned int /* frame_size */) override { return false; }
    float get_iterations() override { return static_cast<float>(d_last.iterations); }

private:
    fec::codeword_size d_size;
    std::unique_ptr<fec::word_decoder> d_decoder;
    fec::decode_result d_last{};
};

} // namespace

gr::fec::generic_encoder::sptr ldpc_encoder_def(const std::string& code, int sent_bits)
{
    return std::make_shared<encoder_definition>(fec::plain_format(code, sent_bits));
}

gr::fec::generic_decoder::sptr
ldpc_decoder_def(const std::string& code, fec::decoder_options options, int sent_bits)
{
    options.rescale = options.rescale.value_or(true);
    return std::make_shared<decoder_definition>(fec::plain_format(code, sent_bits),
                                                options);
}

} // namespace gr::aofdm
