// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/levels.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

solution leke(const problem& channel, demand wanted)
{
    // Turn the weakest carrier off until the water covers all that are left.
    const double gap = fitted_gap(channel);
    auto on = by_strength(channel.cnr);
    std::vector<double> floors(on.size() + 1); // Sums over the strongest.
    for (size_t i = 0; i < on.size(); i++)
        floors[i + 1] = floors[i] + gap / channel.cnr[on[i]];
    const auto water = [&] {
        return (wanted.power + floors[on.size()]) / static_cast<double>(on.size());
    };
    int64_t iterations = 1;
    for (; !on.empty() && water() <= gap / channel.cnr[on.back()]; iterations++)
        on.pop_back();

    const auto most = channel.most_bits();
    std::vector<int> bits(most.size());
    std::vector<std::pair<double, int>> rounding;
    for (const int k : on) {
        const double ideal = std::log2(water() * channel.cnr[k] / gap);
        bits[k] = static_cast<int>(std::min<double>(std::round(ideal), most[k]));
        rounding.emplace_back(ideal - bits[k], k);
    }

    // The paper scales the rounded powers to the budget, which may leave them below their
    // levels. Here the carriers that were rounded up the most give a bit back instead.
    std::sort(rounding.begin(), rounding.end());
    for (;;) {
        solution result = with_power(channel, bits, iterations);
        double excess = result.total_power() - wanted.power * (1 + tolerance);
        if (excess <= 0)
            return result;
        for (const auto& [error, k] : rounding)
            if (excess > 0 && bits[k] > 0)
                excess -= result.power[k] - channel.power(k, --bits[k]);
    }
}

} // namespace gr::aofdm::loading
