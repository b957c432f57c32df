// SPDX-License-Identifier: GPL-3.0-or-later
// From a base matrix to a code of any size, whose bits lie where the channel suits them.
#pragma once

#include "design/protograph.h"
#include "fec/ldpc_code.h"

namespace gr::aofdm::design {

/// The size of a base matrix, and how its blocks meet the channel.
struct block_layout {
    int z, rows, message_columns;
    /// Whether the bits of a block are adjacent, which makes the code quasi-cyclic.
    /// Otherwise a block takes bits of like strength, wherever they are.
    bool is_adjacent;
    /// Under the bits of the lifted matrix, which may be a few more or fewer than n.
    bit_gains gains;
};

/// Unless `quasi_cyclic` says, blocks are adjacent if their size divides both n and k,
/// and the channel changes little within them. \throws std::invalid_argument if
/// `quasi_cyclic` is true and no size divides both.
block_layout
choose_layout(const bit_gains& gains, int k, std::optional<bool> quasi_cyclic);

/// Brings the lifted matrix to `k` message bits and one column for each of `gains`, and
/// puts the columns in their places. That closes no cycle.
fec::code_definition place(const protograph& base,
                           const fec::lifted_graph& lifted,
                           const block_layout& layout,
                           const bit_gains& gains,
                           int k);

} // namespace gr::aofdm::design
