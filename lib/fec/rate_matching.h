// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

namespace gr::aofdm::fec {

/// How much of a codeword is used.
struct codeword_size {
    /// At most k. The other message bits are zero and are not sent (shortening).
    int message_bits = 0;
    /// At least `message_bits`. Parity is left out (puncturing), or the codeword is
    /// repeated, to make this many.
    int sent_bits = 0;

    bool operator==(const codeword_size& other) const
    {
        return message_bits == other.message_bits && sent_bits == other.sent_bits;
    }
};

/// Chooses which bits of a codeword are sent, and in which order.
class rate_matcher
{
public:
    /// With `shuffled` the order is pseudo-random, so that no part of the code's graph
    /// keeps meeting the weak bits of a constellation.
    rate_matcher(const code_ptr& code, bool shuffled);

    /// The places in the codeword of the bits to send. If there are fewer than
    /// `size.sent_bits`, the list repeats. Valid until the next call.
    const std::vector<uint32_t>& places(codeword_size size);

private:
    uint32_t d_k;
    bool d_shuffled;
    std::vector<uint32_t> d_shuffle;
    codeword_size d_size;
    std::vector<uint32_t> d_places;
};

} // namespace gr::aofdm::fec
