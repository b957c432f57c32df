// SPDX-License-Identifier: GPL-3.0-or-later
// Ways to place the ones of H. None makes a 4-cycle. Each throws std::invalid_argument if
// its degrees leave no room for that.
#pragma once

#include "design/graph.h"
#include "design/limits.h"
#include "support/progress.h"

namespace gr::aofdm::design {

/// Every column and every row has just these degrees.
fec::sparse_matrix
regular(int n, int bit_degree, int check_degree, uint64_t seed, const progress& report);

/// Progressive edge growth, of Hu, Eleftheriou and Arnold: from the lowest degree up,
/// each edge goes to a check that is as far away as any. O(edges^2).
fec::sparse_matrix edge_growth(const std::vector<int>& degrees,
                               int checks,
                               uint64_t seed,
                               const progress& report);

/// Bit filling, such that the parity columns can be ordered into an upper triangle:
/// Mannoni, section 4.2. The first few of those have too few rows for their degrees.
fec::code_definition triangular(const std::vector<int>& degrees,
                                const std::vector<bool>& is_message,
                                uint64_t seed,
                                const progress& report);

struct wave_settings {
    double crossover; ///< Of the binary symmetric channel.
    int order;        ///< Of the majority decoder.
    int iterations;
};

/// The greedy irregularity construction: Mahmood (2008), algorithm 4. The checks take
/// turns in pairs, and each pair joins the bit where that most lowers the errors of the
/// wave analysis. It ends after `edges` new ones, or when any more would close a 4-cycle.
fec::sparse_matrix greedy_irregularity(const fec::ldpc_code& code,
                                       int edges,
                                       const wave_settings& settings,
                                       const progress& report);

} // namespace gr::aofdm::design
