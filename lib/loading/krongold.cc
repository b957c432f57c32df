// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"
#include "loading/hull.h"

namespace gr::aofdm::loading {

solution krongold(const problem& channel, demand wanted)
{
    const auto hulls = hulls_of(channel.levels);
    const auto most = channel.most_bits();
    const auto at_price = [&](double price) {
        std::vector<int> bits(channel.size());
        for (size_t k = 0; k < bits.size(); k++)
            bits[k] =
                hulls[most[k]].sizes[hulls[most[k]].steps_below(price * channel.cnr[k])];
        return with_power(channel, std::move(bits));
    };
    const auto fits = [&](const solution& s) {
        return wanted.allows(static_cast<double>(s.total_bits()), s.total_power());
    };

    solution low = at_price(0), high = with_power(channel, most);
    if (fits(high))
        return high;
    int64_t iterations = 0;
    for (;;) {
        iterations++;
        const auto span = static_cast<double>(high.total_bits() - low.total_bits());
        solution next = at_price((high.total_power() - low.total_power()) / span);
        if (next.total_bits() <= low.total_bits() ||
            next.total_bits() >= high.total_bits())
            break;
        (fits(next) ? low : high) = std::move(next);
    }

    // No price parts carriers that tie, or reaches a total that lies off the hull.
    greedy_state state(channel, std::move(low.bits));
    state.fill(wanted);
    solution result = state.result();
    result.iterations = iterations;
    return result;
}

} // namespace gr::aofdm::loading
