// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdma/prices.h"

namespace gr::aofdm::ofdma {

struct relaxation {
    std::vector<multipliers> lambdas;
    /// Rounded from the shares that the users have at those multipliers. It may miss
    /// limits.
    owners owner;
    bool is_impossible; ///< Proved by the multipliers.
};

/// Nearly the best multipliers. `typical_power` is a guess, for each user, of its power
/// on one of its carriers; a poor one costs time.
relaxation relax(const task& job, const std::vector<double>& typical_power);

} // namespace gr::aofdm::ofdma
