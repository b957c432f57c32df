// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

#include <functional>
#include <queue>

namespace gr::aofdm::loading {

solution heap_greedy(const problem& channel, demand wanted)
{
    greedy_state state(channel);
    using offer = std::pair<double, size_t>;
    std::priority_queue<offer, std::vector<offer>, std::greater<>> cheapest;
    const auto offer_next = [&](size_t k) {
        if (const int bits = state.above(k); bits > state.bits(k))
            cheapest.emplace(state.price(k, bits), k);
    };
    for (size_t k = 0; k < channel.size(); k++)
        offer_next(k);
    while (!cheapest.empty() && state.try_raise(cheapest.top().second, wanted)) {
        const size_t k = cheapest.top().second;
        cheapest.pop();
        offer_next(k);
    }
    if (wanted.is_for_bits() && channel.has_holes()) // A smaller step may still fit.
        state.fill(wanted);
    return state.result();
}

} // namespace gr::aofdm::loading
