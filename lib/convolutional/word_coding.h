// SPDX-License-Identifier: GPL-3.0-or-later
// Convolutional coding of words of any size, with the interleaver inside. A word has
// 1..`most_message_bits`, and at least as many sent bits; any other size, and an unknown
// name, throws std::invalid_argument.
#pragma once

#include "convolutional/bcjr.h"
#include "convolutional/bit_order.h"
#include "fec/word_coding.h"

namespace gr::aofdm::convolutional {

std::unique_ptr<fec::word_encoder> make_word_encoder(const std::string& name);
std::unique_ptr<fec::word_decoder> make_word_decoder(const std::string& name);

/// Positive soft bits mean 1, and 0 and NaN are erasures. A result is `ok` if the
/// a-posteriori probabilities expect under half a wrong bit, so that the word is more
/// likely right than wrong. That trusts the soft bits to be log-likelihood ratios.
class word_decoder : public fec::word_decoder
{
public:
    explicit word_decoder(const std::string& name);

    void decode(const fec::codeword_size* sizes,
                size_t count,
                const float* llr,
                uint8_t* messages,
                fec::decode_result* results) override;

    /// Also writes each message bit's a-posteriori soft value, unless `posterior` is
    /// null.
    fec::decode_result decode_word(fec::codeword_size size,
                                   const float* llr,
                                   uint8_t* message,
                                   float* posterior);

private:
    const code& d_code;
    bit_order d_order;
    bcjr d_bcjr;
    std::vector<float> d_word;
};

} // namespace gr::aofdm::convolutional
