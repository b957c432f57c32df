// SPDX-License-Identifier: GPL-3.0-or-later
// Shares carriers among users; see docs/ofdma.md. Any thread may call these, and the same
// arguments give the same result.
#pragma once

#include "ofdma/problem.h"

namespace gr::aofdm::ofdma {

enum class goal { min_power, max_rate, min_bandwidth };

/// \throws std::invalid_argument listing the goals, if `name` is none of them.
goal goal_named(const std::string& name);

std::vector<std::string> method_names(goal aim);

// Each \throws std::invalid_argument for a bad argument, and `infeasible` if the method
// doesn't meet the demand. From "auto" that is an `unmet_demand`.

/// The least total power.
solution
min_power(const problem& users, const demand& wanted, const std::string& method = "auto");

/// The fewest carriers.
solution min_bandwidth(const problem& users,
                       const demand& wanted,
                       const std::string& method = "auto");

/// The most weighted bits. Only "auto" and "fdma" take weights.
solution
max_rate(const problem& users, const budget& limits, const std::string& method = "auto");

/// Static TDMA: a symbol for each user in turn, who has all carriers in it. Bits and
/// power are means over those symbols, and the mask holds in each.
std::vector<solution> tdma(const problem& users, const demand& wanted);
std::vector<solution> tdma(const problem& users, const budget& limits);

/// The power of each user on each carrier that gives the most sum capacity, where users
/// may share a carrier. It reads no levels. Aceña (2005), section 4.4.3.
std::vector<std::vector<double>> waterfill(const problem& users,
                                           const std::vector<double>& power);

} // namespace gr::aofdm::ofdma
