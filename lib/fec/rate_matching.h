// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

namespace gr::aofdm::fec {

/// How much of a codeword is used.
struct codeword_size {
    /// At most k. The other message bits are zero and are not sent (shortening).
    int message_bits = 0;
    /// Parity is left out (puncturing), or the codeword is repeated, to make this many.
    int sent_bits = 0;

    bool operator==(const codeword_size& other) const
    {
        return message_bits == other.message_bits && sent_bits == other.sent_bits;
    }
};

struct matching_options {
    /// Send the bits in a pseudo-random order, so that no part of the code's graph keeps
    /// meeting the weak bits of a constellation.
    bool shuffled = false;
    /// Send even the bits that the code says are punctured.
    bool with_punctured = false;
};

/// Chooses which bits of a codeword are sent, and in which order.
///
/// A code that ends in extension layers, like those of 5G NR, drops its last parity bits.
/// In order, that is redundancy version 0 of TS 38.212. Any other code drops parity bits
/// that are spread over its whole graph.
class rate_matcher
{
public:
    rate_matcher(code_ptr code, matching_options options);

    /// The places in the codeword of the bits to send. If there are fewer than
    /// `size.sent_bits`, the list repeats.
    std::vector<uint32_t> places(codeword_size size);

    /// No bit of the codeword from here on is sent.
    int reach(codeword_size size);

    /// Writes `size.sent_bits`.
    void select(codeword_size size, const uint8_t* word, uint8_t* sent);

    /// The inverse, for soft bits. It writes the first `length` of the word, which must
    /// cover `reach` and the message: repeats add up, and shortened bits are surely 0.
    void restore(codeword_size size, const float* sent, float* word, int length);

private:
    struct stretch {
        uint32_t first, count;
    };
    void prepare(codeword_size size);
    void list_places(codeword_size size);

    code_ptr d_code;
    matching_options d_options;
    bool d_drops_last;
    /// For each bit, its index in the message; or k plus its turn among the parity bits.
    std::vector<uint32_t> d_order, d_rank;

    codeword_size d_size;
    int d_reach = 0;
    /// One of the two says what is sent.
    std::vector<stretch> d_stretches;
    std::vector<uint32_t> d_places;
};

} // namespace gr::aofdm::fec
