// SPDX-License-Identifier: GPL-3.0-or-later
// The Lagrangian view of a task. Each goal is a cost to be made least: power, carriers,
// or minus the weighted bits. With a price on each limit, every carrier can pick its
// user and size alone, and what they pick bounds the cost.
#pragma once

#include "ofdma/task.h"

namespace gr::aofdm::ofdma {

/// What a user gains from a bit, from a unit of power, and from using a carrier.
struct multipliers {
    double per_bit = 0, per_power = 0, per_carrier = 0;
};

/// The multipliers that are minus the cost itself.
multipliers objective_of(const task& job, int user);

struct prices {
    std::vector<multipliers> lambdas;
    /// values[u][k] is the most that user u can gain from carrier k, which is at least 0.
    std::vector<std::vector<double>> values;
    /// On any carriers, a user's cost is at least its base less their values.
    std::vector<double> bases;
    double bound; ///< No allocation costs less.
};

/// The multipliers may differ from the objective only as the limits allow: power no
/// cheaper, and dearer only under a limit; for a shared budget, equally so for all.
prices prices_at(const task& job, std::vector<multipliers> lambdas);

/// Whether the multipliers prove that no allocation meets the demands, at any cost.
bool rule_out(const task& job, std::vector<multipliers> lambdas);

} // namespace gr::aofdm::ofdma
