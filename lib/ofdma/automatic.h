// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of the method "auto": the dual problem, and searches from its prices.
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

/// The best owners that exchanges and random kicks find from `start`, if any meet the
/// demands. It stops at a cost of `enough`, or after a fixed amount of work. On a shared
/// budget the cost includes the price of the power.
std::optional<owners>
search(const task& job, const prices& guide, const owners& start, double enough);

/// The same for a shared budget, until the weighted bits are `enough`.
solution
search_shared(const task& job, const prices& guide, solution start, double enough);

/// The best owners by trying all, for demands on at most `few_carriers`.
std::optional<owners> exhaustive_search(const task& job);

inline constexpr size_t few_carriers = 12;

} // namespace gr::aofdm::ofdma
