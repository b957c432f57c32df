// SPDX-License-Identifier: GPL-3.0-or-later
// Every way to make a code; docs/design.md compares them.
#pragma once

#include "design/graph.h"
#include "support/progress.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::aofdm::design {

struct request {
    int n;
    double rate;
    uint64_t seed;
    int max_degree;
    /// Of the min-sum decoder that tries the candidates.
    int iterations;
    std::optional<bool> quasi_cyclic;
    /// Scales the work.
    double effort;
};

/// The default design. It searches for base matrices under several goals, lifts them, and
/// keeps the code that does best in a simulation.
/// \throws std::invalid_argument that says what is possible.
fec::code_ptr for_channel(const std::vector<double>& gains,
                          const request& wanted,
                          const progress& report);

/// The irregularity profile of Mannoni, Declercq and Gelle, sections 2.1 and 3.3.
struct profile {
    std::vector<int> degrees; ///< Of each bit.
    std::vector<bool> is_message;
    int check_degree;
};

struct profile_request {
    int n;
    double rate;
    uint64_t seed;
    int max_degree;
    /// By default, the bits' mean degree is 4, as in the paper.
    std::optional<int> check_degree;
    /// Whether to seek the fewest wrong message bits, or else the lowest threshold.
    bool counts_errors;
    int iterations;
    /// Where errors are counted. By default, just under the lowest threshold.
    std::optional<double> ebn0_db;
};

/// Differential evolution of the fraction and the place of each degree. Each degree gets
/// one band of the bits in order of strength, and the strongest bits are the message.
/// \throws std::invalid_argument that says what is possible.
profile optimise_profile(const std::vector<double>& gains,
                         const profile_request& wanted,
                         const progress& report);

// Ways to place the ones of H. None makes a 4-cycle. Each throws std::invalid_argument if
// its degrees leave no room for that.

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
