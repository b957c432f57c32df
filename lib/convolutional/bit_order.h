// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "convolutional/codes.h"
#include "fec/rate_matching.h"

namespace gr::aofdm::convolutional {

/// Puncturing and interleaving: which outputs of the encoder are sent, and in which
/// order. This is part of the air format; see docs/coded-loading.md.
class bit_order
{
public:
    explicit bit_order(const code& c) : d_code(c) {}

    /// For each sent bit, its step times the code's outputs, plus its output. If there
    /// are fewer than `size.sent_bits`, the list repeats. It lasts until the next call,
    /// and the last few sizes are remembered.
    /// \throws std::invalid_argument unless there are 1..`most_message_bits`, and at
    /// least as many sent bits.
    const std::vector<uint32_t>& places(fec::codeword_format size);

private:
    const code& d_code;
    std::vector<std::pair<fec::codeword_format, std::vector<uint32_t>>> d_known;
};

} // namespace gr::aofdm::convolutional
