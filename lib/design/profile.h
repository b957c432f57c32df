// SPDX-License-Identifier: GPL-3.0-or-later
// The irregularity profile of Mannoni, Declercq and Gelle, sections 2.1 and 3.3.
#pragma once

#include "support/progress.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::aofdm::design {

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

} // namespace gr::aofdm::design
