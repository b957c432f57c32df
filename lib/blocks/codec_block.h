// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_block.h"
#include "fec/plain_format.h"

namespace gr::aofdm {

/// The base of the encoder and the decoder when they work alone, with one code, on a
/// plain stream or on PDUs.
class codec_block : public frame_block
{
public:
    bool check_topology(int ninputs, int noutputs) override
    {
        return ninputs == noutputs;
    }

protected:
    /// A PDU may have this many bits, going in or out.
    static constexpr size_t most_pdu_bits = 1 << 26;

    /// `word` is the items that one codeword takes and gives. Up to `batch` go at a time.
    codec_block(const fec::plain_format& format, piece word, size_t batch);

    virtual void convert(const std::vector<fec::codeword_format>& words,
                         const void* in,
                         void* out) = 0;
    /// Returns the PDU to publish. \throws std::invalid_argument saying why there is
    /// none.
    virtual pmt::pmt_t convert_pdu(pmt::pmt_t metadata, const pmt::pmt_t& vector) = 0;

    const fec::plain_format d_format;

private:
    std::optional<piece> next() override;
    void process(piece size, inputs in, outputs out) override;

    const piece d_word;
    const size_t d_batch;
    std::vector<fec::codeword_format> d_words;
};

/// \throws std::invalid_argument if a block that follows frame tags was given the options
/// of one that works alone.
void require_no_plain_options(int sent_bits, bool packed);

} // namespace gr::aofdm
