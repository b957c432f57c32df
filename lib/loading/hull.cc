// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/hull.h"

namespace gr::aofdm::loading {

std::vector<hull> hulls_of(const std::vector<double>& levels)
{
    std::vector<hull> hulls(1);
    hulls.reserve(levels.size());
    for (int to = 1; to < static_cast<int>(levels.size()); to++) {
        hull& h = hulls.emplace_back(hulls.back());
        if (levels[to] == unlimited)
            continue;
        const auto price = [&] {
            return (levels[to] - levels[h.sizes[h.steps]]) / (to - h.sizes[h.steps]);
        };
        while (h.steps > 0 && price() < h.prices[h.steps - 1])
            h.steps--;
        h.prices[h.steps] = price();
        h.sizes[++h.steps] = to;
    }
    return hulls;
}

price_bisection::price_bisection(problem channel)
    : d_channel(std::move(channel)),
      d_most(d_channel.most_bits()),
      d_hulls(hulls_of(d_channel.levels))
{
}

std::pair<solution, solution> price_bisection::bracket(demand wanted) const
{
    const auto at_price = [&](double price) {
        std::vector<int> bits(d_most.size());
        for (size_t k = 0; k < bits.size(); k++)
            bits[k] = hull_of(k).size_at(price * d_channel.cnr[k]);
        return with_power(d_channel, std::move(bits));
    };
    const auto fits = [&](const solution& s) {
        return wanted.allows(static_cast<double>(s.total_bits()), s.total_power());
    };

    solution low = at_price(0), high = with_power(d_channel, d_most);
    if (fits(high))
        return { high, high };
    for (int64_t iterations = 1;; iterations++) {
        const int64_t least = low.total_bits(), most = high.total_bits();
        solution next = at_price((high.total_power() - low.total_power()) /
                                 static_cast<double>(most - least));
        if (next.total_bits() <= least || next.total_bits() >= most) {
            low.iterations = iterations;
            return { std::move(low), std::move(high) };
        }
        (fits(next) ? low : high) = std::move(next);
    }
}

} // namespace gr::aofdm::loading
