// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of the default design: a base matrix that suits the channel, its circulants,
// and from those a code of any size, whose bits lie where the channel suits them.
#pragma once

#include "design/bit_channel.h"
#include "fec/ldpc_code.h"
#include "support/draws.h"
#include "support/progress.h"

#include <optional>

namespace gr::aofdm::design {

inline constexpr int max_base_rows = 64;

struct base_column {
    uint64_t rows; ///< A bit for each row where it has a circulant.
    bool is_message;

    int degree() const { return __builtin_popcountll(rows); }
};

/// Its parity columns are independent, and as many as its rows.
struct protograph {
    int rows;
    std::vector<base_column> columns;
};

/// What a search aims at.
struct search_goal {
    /// It seeks the least Eb/N0 at which so many flooding iterations give the message
    /// this error rate.
    int iterations;
    double ber;
    int least_message_degree, least_parity_degree, most_degree;
    int steps;
    /// What one more edge on every bit must gain. Density evolution sees no harm in
    /// edges, but in a short code they close cycles.
    double edge_price_db;
};

struct found_protograph {
    protograph base;
    double ebn0_db;
};

/// Simulated annealing on which blocks are filled and which columns are the message,
/// judged by density evolution on each edge. Column j lies on `z` gains from j z on.
found_protograph search_protograph(const bit_gains& gains,
                                   int z,
                                   int rows,
                                   const search_goal& goal,
                                   random_source& random,
                                   const progress& report);

/// Chooses the shifts that leave the least weight of short cycles. A cycle weighs the
/// product of its columns' `weights`. Nothing if a 4-cycle remains.
std::optional<fec::lifted_graph> lift(const protograph& base,
                                      int z,
                                      const std::vector<double>& weights,
                                      random_source& random,
                                      const progress& report);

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
