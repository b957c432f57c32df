// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"
#include "support/progress.h"

#include <optional>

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

} // namespace gr::aofdm::design
