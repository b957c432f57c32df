// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

namespace gr::aofdm::fec {

/// Encodes in linear time, by solving H for one block of parity bits after another.
class encoder
{
public:
    /// \throws std::invalid_argument unless the parity part of H is triangular, or
    /// becomes so once the first block is known from the sum of all layers, as in
    /// 802.11n.
    explicit encoder(code_ptr code);

    /// Reads k bits and writes n, one to a byte. Only the lowest bit of a byte counts.
    void encode(const uint8_t* message, uint8_t* word);

    const ldpc_code& code() const { return *d_code; }

    /// One block of parity bits is the sum of rotated blocks that are already known.
    struct step {
        int target;               ///< Where the block lies in the workspace.
        std::vector<int> sources; ///< Where each rotated block starts.
    };

private:
    code_ptr d_code;
    int d_stride;
    std::vector<step> d_steps;
    /// Each block twice in a row, so that any rotation of it is contiguous.
    std::vector<uint8_t> d_blocks;
};

} // namespace gr::aofdm::fec
