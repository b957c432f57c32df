// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/matrix.h"

#include <optional>

namespace gr::aofdm::fec {

/// Finds the parity bits of a quasi-cyclic code, one block after another.
class block_solver
{
public:
    /// Nothing unless the last columns of H are triangular, or become so once one block
    /// is known from a sum of layers, as in 802.11n and 5G NR.
    static std::optional<block_solver> plan(const lifted_graph& graph);

    /// Writes the first `wanted` bits of the codeword, or a few more, but at most n.
    /// Bits are one to a byte, and only the lowest of a message byte counts.
    /// `workspace` has `workspace_size()` bytes.
    void
    encode(const uint8_t* message, uint8_t* word, int wanted, uint8_t* workspace) const;
    size_t workspace_size() const { return stride * columns; }

    /// One block is the sum of rotated blocks that are already known.
    struct step {
        size_t column;
        std::vector<uint32_t> sources; ///< Where each starts in the workspace.
    };
    std::vector<step> steps;
    size_t z, columns;
    /// The workspace holds each block twice in a row, so any rotation is contiguous.
    size_t stride;
};

} // namespace gr::aofdm::fec
