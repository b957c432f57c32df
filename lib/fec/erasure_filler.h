// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/encoder.h"

#include <cstdint>
#include <vector>

namespace gr::aofdm::fec {

/// Gives erased bits a value, since a hard decoder has no message for "unknown".
///
/// It peels: a check with just one erased bit decides that bit. What is left then is a
/// stopping set, which no iterative decoder resolves. It is guessed by encoding the
/// message as it stands, so that it won't outvote a message that is right.
class erasure_filler
{
public:
    explicit erasure_filler(const code_ptr& code) : d_encoder(code) {}

    struct word {
        const float* llr; ///< It lasts until the next call.
        bool is_guessed;
    };
    /// Takes a word's first `length` soft bits, without the layers that end beyond them.
    /// It returns as it is a word without erasures, or one whose only signs are positive:
    /// that is bits, with 0 for 0.
    word fill(const float* llr, int length);

private:
    struct check {
        int erased = 0;
        int places = 0; ///< The XOR of the places of those bits.
        bool is_odd = false;
    };
    void peel();
    void guess();

    encoder d_encoder;
    sparse_matrix d_checks_of; ///< H, transposed.
    std::vector<check> d_checks;
    std::vector<int> d_ready;
    std::vector<float> d_signs;
    std::vector<uint8_t> d_message, d_word;
};

} // namespace gr::aofdm::fec
