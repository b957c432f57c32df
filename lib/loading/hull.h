// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

#include <algorithm>
#include <array>

namespace gr::aofdm::loading {

/// The lower convex hull of (bits, level). These are the only
/// sizes that a carrier takes at any price for a bit.
struct hull {
    size_t steps = 0;
    /// Step i goes from sizes[i] to sizes[i + 1], and needs prices[i] of SNR for a bit.
    std::array<int, largest_constellation + 1> sizes{};
    std::array<double, largest_constellation> prices{};

    /// How many steps cost less than `price`.
    size_t steps_below(double price) const
    {
        return std::lower_bound(prices.begin(), prices.begin() + steps, price) -
               prices.begin();
    }
};

/// The hull for each largest size.
std::vector<hull> hulls_of(const std::vector<double>& levels);

/// The bits after the cheapest steps along the hulls, up to the first that doesn't fit.
/// No other bits with their total need less power. The arguments must be valid.
/// It is in exact.cc, as the first step of that method.
std::vector<int> along_hulls(const problem& channel, demand wanted);

} // namespace gr::aofdm::loading
