// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// Carries exactly `bits` with the least total power. Optimal for any levels, with holes
/// or with increments that don't grow, and any mask. O(carriers x sizes).
/// \throws infeasible if no choice of constellations adds up to `bits`.
solution exact_min_power(const problem& channel, int bits);

/// The most bits within `power`, and for those the least power. Optimal likewise.
solution exact_max_rate(const problem& channel, double power);

} // namespace gr::aofdm::loading
