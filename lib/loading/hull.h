// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace gr::aofdm::loading {

/// The lower convex hull of (bits, level). These are the only sizes that a carrier takes
/// at any price for a bit.
struct hull {
    size_t steps = 0;
    /// Step i goes from sizes[i] to sizes[i + 1], and needs prices[i] of SNR for a bit.
    std::array<int, largest_constellation + 1> sizes{};
    std::array<double, largest_constellation> prices{};

    /// The size after the steps that cost less than `price`.
    int size_at(double price) const
    {
        return sizes[std::lower_bound(prices.begin(), prices.begin() + steps, price) -
                     prices.begin()];
    }
};

/// The hull for each largest size. At most `largest_constellation` sizes may be allowed.
std::vector<hull> hulls_of(const std::vector<double>& levels);

/// Krongold's bisection for the price of a bit, which Bockelmann's Fig. 4 repeats.
class price_bisection
{
public:
    explicit price_bisection(problem channel);

    const problem& channel() const { return d_channel; }
    /// On all carriers together.
    int64_t most_bits() const
    {
        return std::reduce(d_most.begin(), d_most.end(), int64_t{});
    }
    const hull& hull_of(size_t k) const { return d_hulls[d_most[k]]; }

    /// The loadings at the nearest prices below and above `wanted`, or twice the fullest
    /// if that fits. The first counts the iterations.
    std::pair<solution, solution> bracket(demand wanted) const;

private:
    problem d_channel;
    std::vector<int> d_most;
    std::vector<hull> d_hulls;
};

/// The bits after the cheapest steps along the hulls, up to the first that doesn't fit.
/// No other bits with their total need less power. The arguments must be valid.
/// It is in exact.cc, as the first step of that method.
std::vector<int> along_hulls(const problem& channel, demand wanted);

} // namespace gr::aofdm::loading
