// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coded_loading/modes.h"
#include "loading/problem.h"

namespace gr::aofdm::coded_loading {

struct bockelmann_options {
    /// 3 or 7.
    int constraint_length = 7;
    /// Every carrier gets this much more SNR than its mode needs.
    double margin_db = 0;
    /// No carrier gets more message bits than this.
    double most_rate = largest_rate;
};

struct coded_solution {
    /// The outer code: one of `code_names()`.
    std::string code;
    /// For each carrier. Sizes are even.
    std::vector<int> bits;
    std::vector<double> power;
    /// The sum of `bits` times the code's rate. The tail comes out of this.
    double message_bits = 0;
    /// What the first step gave each carrier, when each could have a code of its own.
    std::vector<mode> local_modes;
};

/// Coded bit and power loading: Bockelmann, Wuebben and Kammeyer, section IV. A bisection
/// over all modes gives each carrier a code rate. Their mean picks the outer code, and a
/// second bisection loads the carriers for that code alone.
///
/// It carries at least `wanted.bits` message bits in an OFDM symbol. Given `wanted.power`
/// instead, it bisects for a whole target that fits while the next one doesn't.
///
/// `channel.levels` says only which constellations are allowed: those with a finite
/// level, or all if it is empty.
///
/// \throws loading::infeasible if no one code carries the bits, and
/// std::invalid_argument for a bad argument.
coded_solution bockelmann(const loading::problem& channel,
                          loading::demand wanted,
                          const bockelmann_options& options = {});

} // namespace gr::aofdm::coded_loading
