// SPDX-License-Identifier: GPL-3.0-or-later
// Coding with rate matching, for words of any size. Bits are one to a byte.
#pragma once

#include "fec/decoder.h"
#include "fec/encoder.h"
#include "fec/rate_matching.h"

namespace gr::aofdm::fec {

class word_encoder
{
public:
    virtual ~word_encoder() = default;

    /// For each of `count` words, reads its `message_bits` and writes its `sent_bits`.
    virtual void encode(const codeword_size* sizes,
                        size_t count,
                        const uint8_t* messages,
                        uint8_t* sent) = 0;
};

class word_decoder
{
public:
    virtual ~word_decoder() = default;

    /// For each of `count` words, reads its `sent_bits` and writes its `message_bits`.
    virtual void decode(const codeword_size* sizes,
                        size_t count,
                        const float* llr,
                        uint8_t* messages,
                        decode_result* results) = 0;

    /// Words in batches of about this many decode fastest.
    virtual size_t best_batch() const { return 1; }
};

std::unique_ptr<word_encoder> make_word_encoder(const code_ptr& code,
                                                matching_options matching);
std::unique_ptr<word_decoder> make_word_decoder(const code_ptr& code,
                                                matching_options matching,
                                                const decoder_options& options);

} // namespace gr::aofdm::fec
