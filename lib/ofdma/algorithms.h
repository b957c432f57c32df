// SPDX-License-Identifier: GPL-3.0-or-later
// Every way to share carriers; docs/ofdma.md compares them. Call them through methods.h.
// Each needs at least one user. Sections and figures are those of Aceña (2005).
#pragma once

#include "ofdma/task.h"

#include <vector>

namespace gr::aofdm::ofdma {

/// Any goal. Prices from the dual problem, rounding, and exchanges of carriers.
/// \throws unmet_demand
solution automatic(const task& job);

// The others only pick the carriers. Each user's bits are then loaded on its own.

/// Any goal. Adjacent blocks: equal ones for `max_rate`, else in proportion to the bits.
owners fdma(const task& job);

// Least power.

/// Counts carriers from the mean gains; then the users pick in turns. Section 4.3.1.
owners pfletschinger(const task& job);

/// The same counts, and the cheapest assignment that has them. Section 4.3.2.
owners pfletschinger_modified(const task& job);

/// Raises one user's Lagrange multiplier at a time. Section 4.3.3.
owners wong(const task& job);

// Fewest carriers.

/// Each user, weakest first, takes as few of its best carriers as will do. Section 4.3.4.
owners acena(const task& job);

// Most bits.

/// Searches for the multipliers of multi-user water-filling. Section 4.4.2.
owners muenz(const task& job);

/// Water-fills in turns; a carrier goes to the user with most power on it. Section 4.4.3.
owners yu(const task& job);

/// Compares gains that are scaled by each user's mean gain and budget. Section 4.4.4.
owners xp(const task& job);

/// The row of each column, such that row r has `counts[r]` columns and the sum of their
/// `costs` is least. The counts add up to the columns, and costs are finite and not
/// negative. O(rows columns^2), since the copies of a row are searched as one.
std::vector<int> hungarian(const std::vector<std::vector<double>>& costs,
                           const std::vector<int>& counts);

} // namespace gr::aofdm::ofdma
