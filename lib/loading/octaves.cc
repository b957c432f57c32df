// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/octaves.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

whole_rounds::whole_rounds(const problem& channel, double reference, double total_bits)
    : bits(channel.most_bits())
{
    // Exponents are taken apart from mantissas, as the quotient itself could overflow.
    int top = 0;
    const double top_mantissa = std::frexp(reference, &top);
    std::vector<int> octave(channel.size());
    std::vector<double> cost(channel.size());
    std::vector<int64_t> joining; // Those who join a round, minus those who are full.
    for (size_t k = 0; k < channel.size(); k++) {
        if (bits[k] == 0)
            continue;
        int exponent = 0;
        cost[k] = top_mantissa / std::frexp(channel.cnr[k], &exponent);
        octave[k] = top - exponent - (cost[k] < 1);
        cost[k] *= cost[k] < 1 ? 2 : 1;
        joining.resize(std::max<size_t>(joining.size(), octave[k] + bits[k] + 1));
        joining[octave[k]]++;
        joining[octave[k] + bits[k]]--;
    }

    auto left = static_cast<int64_t>(total_bits);
    for (int64_t taking = 0; rounds < static_cast<int64_t>(joining.size()); rounds++) {
        taking += joining[rounds];
        if (taking > left)
            break;
        left -= taking;
    }
    for (size_t k = 0; k < channel.size(); k++) {
        const auto own_rounds = static_cast<int>(rounds - octave[k]);
        if (own_rounds >= 0 && own_rounds < bits[k])
            next.emplace_back(cost[k], k);
        bits[k] = std::clamp(own_rounds, 0, bits[k]);
    }
    missing = std::min<size_t>(left, next.size());
}

solution whole_rounds::finish(const problem& channel)
{
    for (size_t i = 0; i < missing; i++)
        bits[next[i].second]++;
    return with_power(channel, std::move(bits), rounds);
}

} // namespace gr::aofdm::loading
