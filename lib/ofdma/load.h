// SPDX-License-Identifier: GPL-3.0-or-later
// Loads bits once it is settled who owns each carrier.
#pragma once

#include "ofdma/task.h"

namespace gr::aofdm::ofdma {

solution empty_solution(size_t carriers);

/// Exactly the bits of `wants` with the least power.
/// \throws infeasible, saying why, if they don't fit `channel` or the power.
loading::solution load_exactly(const loading::problem& channel, const user_limits& wants);

/// The same, with no error.
std::optional<loading::solution> try_exactly(const loading::problem& channel,
                                             const user_limits& wants);

/// The most bits that `wants` allows, with the least power.
loading::solution load_most(const loading::problem& channel, const user_limits& wants);

/// The best bits for these owners. With weights on a shared budget they are nearly so.
/// \throws infeasible naming a user whose demand is not met.
solution load(const task& job, const owners& owner);

/// The same, with no error.
std::optional<solution> try_load(const task& job, const owners& owner);

/// The power, the carriers, or the weighted bits.
double objective_value(const task& job, const solution& result);

/// How many bits each user should get from a shared budget, on its `subsets`.
std::vector<int> split_power(const task& job,
                             const std::vector<std::vector<int>>& subsets);

} // namespace gr::aofdm::ofdma
