// SPDX-License-Identifier: GPL-3.0-or-later
// Coding with rate matching, for words of any size. Bits are one to a byte.
#pragma once

#include "fec/decoder.h"
#include "fec/encoder.h"
#include "fec/rate_matching.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::aofdm::fec {

/// All that a receiver knows of one codeword. The caller owns it, so it can wait for
/// another transmission, or go to another decoder of the same code.
struct received_word {
    /// The sum of its transmissions, in the order of the codeword.
    std::vector<float> soft_buffer;
    int message_bits = 0;
    int filler_bits = 0; ///< In the soft buffer, where they are certain.

    /// What its last decoding gave. The posteriors are those of the message bits, and
    /// are empty unless they were asked for.
    decode_result status{};
    std::vector<uint8_t> message;
    std::vector<float> posteriors;

    /// Makes it ready for another word, and keeps its memory.
    void clear() { soft_buffer.clear(); }
};

class word_encoder
{
public:
    virtual ~word_encoder() = default;

    /// For each of `count` words, reads its `message_bits` and writes its `sent_bits`.
    virtual void encode(const codeword_format* formats,
                        size_t count,
                        const uint8_t* messages,
                        uint8_t* sent) = 0;
};

class word_decoder
{
public:
    virtual ~word_decoder() = default;

    /// Adds the `sent_bits` of one transmission into `word`. All transmissions of a word
    /// have the same `message_bits`.
    virtual void
    combine(codeword_format format, const float* llr, received_word& word) = 0;

    /// Decodes words that have had a transmission, and leaves their soft buffers alone.
    virtual void
    decode_combined(received_word* words, size_t count, bool soft_output) = 0;

    /// Both steps, for words that are sent once. For each of `count`, it reads its
    /// `sent_bits` and writes its `message_bits`.
    virtual void decode(const codeword_format* formats,
                        size_t count,
                        const float* llr,
                        uint8_t* messages,
                        decode_result* results);

    /// Words in batches of about this many decode fastest.
    virtual size_t best_batch() const { return 1; }

private:
    std::vector<received_word> d_words;
};

std::unique_ptr<word_encoder> make_word_encoder(const code_ptr& code,
                                                matching_options matching);
std::unique_ptr<word_decoder> make_word_decoder(const code_ptr& code,
                                                matching_options matching,
                                                const decoder_options& options);

} // namespace gr::aofdm::fec
