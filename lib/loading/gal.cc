// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

#include <algorithm>
#include <queue>

namespace gr::aofdm::loading {
namespace {

/// Among carriers of one size, the strongest is the cheapest to raise. Carriers join a
/// size in order of strength, so each size is a queue, and only its head competes.
solution raise_heads(const problem& channel, demand wanted, std::vector<int> start)
{
    greedy_state state(channel, std::move(start));
    std::vector<std::queue<int>> by_size(channel.levels.size());
    const auto join = [&](int k) {
        if (state.above(k) > state.bits(k))
            by_size[state.bits(k)].push(k);
    };
    for (const int k : by_strength(channel.cnr))
        join(k);

    for (;;) {
        std::queue<int>* best = nullptr;
        double least = unlimited;
        for (auto& queue : by_size) {
            const double price =
                queue.empty() ? unlimited
                              : state.price(queue.front(), state.above(queue.front()));
            if (price < least) {
                least = price;
                best = &queue;
            }
        }
        if (!best || !state.try_raise(best->front(), wanted))
            return state.result();
        join(best->front());
        best->pop();
    }
}

} // namespace

solution s_gal(const problem& channel, demand wanted)
{
    return raise_heads(channel, wanted, {});
}

solution m_gal(const problem& channel, demand wanted)
{
    const double even_power = wanted.power / static_cast<double>(channel.size());
    std::vector<int> start = channel.most_bits();
    for (size_t k = 0; k < start.size(); k++)
        start[k] = std::min(start[k], channel.bits_at(even_power * channel.cnr[k]));
    return raise_heads(channel, wanted, std::move(start));
}

} // namespace gr::aofdm::loading
