// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_tools.h"
#include "fec/plain_format.h"
#include "fec/word_coding.h"
#include "support/check.h"

#include <gnuradio/aofdm/fec_definitions.h>

#include <algorithm>
#include <exception>
#include <optional>
#include <string>

namespace gr::aofdm {
namespace {

/// The input of `generic_work` is void* in GNU Radio 3.10.5, and const void* in 3.10.12.
template <typename Coder, typename Input>
Input input_of(void (Coder::*)(Input, void*));
using fec_input = decltype(input_of(&gr::fec::generic_decoder::generic_work));

/// A frame is one codeword, as for GNU Radio's own LDPC codes. Its blocks announce each
/// packet's size. The unpacked asynchronous ones then ask for ours, and go word by word.
/// The tagged and the packed ones don't ask, and pass one word whatever the packet has.
template <typename Generic>
class definition : public Generic
{
public:
    void generic_work(fec_input in, void* out) override
    {
        if (d_announced && *d_announced != static_cast<unsigned>(d_format.message_bits))
            d_misfits.add(
                d_log,
                text("a packet has ",
                     *d_announced,
                     " message bits, but GNU Radio's tagged and packed blocks pass just "
                     "one codeword, of ",
                     d_format.message_bits,
                     "; aofdm.ldpc_encoder and ldpc_decoder take PDUs of any length"));
        try {
            convert(in, static_cast<uint8_t*>(out));
        } catch (const std::exception& error) {
            std::fill_n(static_cast<uint8_t*>(out), d_items_out, 0);
            d_failures.add(d_log, text("a codeword became zeros: ", error.what()));
        }
    }
    int get_input_size() override
    {
        d_announced.reset();
        return d_items_in;
    }
    int get_output_size() override { return d_items_out; }
    bool set_frame_size(unsigned int message_bits) override
    {
        d_announced = message_bits;
        return false;
    }

protected:
    definition(const std::string& name, fec::codeword_format format, int in, int out)
        : Generic(name), d_format(format), d_items_in(in), d_items_out(out), d_log(name)
    {
    }
    virtual void convert(const void* in, uint8_t* out) = 0;

    const fec::codeword_format d_format;

private:
    const int d_items_in, d_items_out;
    std::optional<unsigned> d_announced;
    gr::logger d_log;
    rate_limited_log d_misfits, d_failures;
};

class encoder_definition : public definition<gr::fec::generic_encoder>
{
public:
    explicit encoder_definition(const fec::plain_format& format)
        : definition("aofdm_ldpc_encoder",
                     format.whole,
                     format.whole.message_bits,
                     format.whole.sent_bits),
          d_encoder(make_word_encoder(format.code, format.matching))
    {
    }

    double rate() override { return 1.0 * d_format.sent_bits / d_format.message_bits; }

private:
    void convert(const void* in, uint8_t* out) override
    {
        d_encoder->encode(&d_format, 1, static_cast<const uint8_t*>(in), out);
    }

    std::unique_ptr<fec::word_encoder> d_encoder;
};

class decoder_definition : public definition<gr::fec::generic_decoder>
{
public:
    decoder_definition(const fec::plain_format& format,
                       const fec::decoder_options& options)
        : definition("aofdm_ldpc_decoder",
                     format.whole,
                     format.whole.sent_bits,
                     format.whole.message_bits),
          d_decoder(make_word_decoder(format.code, format.matching, options))
    {
    }

    /// The blocks multiply by it and cut off the fraction, so it must not be too small.
    double rate() override
    {
        return (1 + 1e-12) * d_format.message_bits / d_format.sent_bits;
    }
    float get_iterations() override { return static_cast<float>(d_last.iterations); }

private:
    void convert(const void* in, uint8_t* out) override
    {
        d_decoder->decode(&d_format, 1, static_cast<const float*>(in), out, &d_last);
    }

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
