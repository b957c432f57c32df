// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/levels.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

solution yu(const problem& channel, demand wanted)
{
    const double gap = fitted_gap(channel);
    auto order = by_strength(channel.cnr);
    const auto is_barred = [&](int k) { return mask_at(channel.mask, k) == 0; };
    order.erase(std::remove_if(order.begin(), order.end(), is_barred), order.end());
    const auto floor_of = [&](size_t rank) { return gap / channel.cnr[order[rank]]; };

    // Take in the next carrier while its floor is under the water on the strongest.
    size_t used = std::min<size_t>(order.size(), 1);
    const auto even_power = [&] { return wanted.power / static_cast<double>(used); };
    while (used < order.size() && floor_of(used) < even_power() + floor_of(0))
        used++;

    solution result{ std::vector<int>(channel.size()),
                     std::vector<double>(channel.size()),
                     static_cast<int64_t>(used),
                     0.0 };
    for (size_t rank = 0; rank < used; rank++) {
        const int k = order[rank];
        result.power[k] = std::min(even_power(), mask_at(channel.mask, k));
        result.bits[k] = channel.bits_at(result.power[k] * channel.cnr[k]);
        *result.rate += std::log2(1 + result.power[k] / floor_of(rank));
    }
    return result;
}

} // namespace gr::aofdm::loading
