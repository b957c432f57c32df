// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"
#include "support/numbers.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

solution papandreou(const problem& channel, demand wanted)
{
    const auto most = channel.most_bits();
    if (wanted.bits >= sum_of(most))
        return with_power(channel, most);
    double weakest = unlimited, live = 0;
    for (size_t k = 0; k < most.size(); k++)
        if (most[k] > 0) {
            weakest = std::min(weakest, channel.cnr[k]);
            live++;
        }

    // This is what greedy loading has given when the weakest carrier's turn comes. It
    // stays the cheapest for its total when every carrier gains or loses the same.
    std::vector<double> profile(most.size());
    for (size_t k = 0; k < most.size(); k++)
        if (most[k] > 0)
            profile[k] = std::ceil(std::log2(channel.cnr[k]) - std::log2(weakest));

    std::vector<int> bits(most.size());
    for (double shift = 0;;) {
        double missing = wanted.bits;
        for (size_t k = 0; k < bits.size(); k++) {
            bits[k] =
                static_cast<int>(std::clamp<double>(profile[k] + shift, 0, most[k]));
            missing -= bits[k];
        }
        if (std::abs(missing) < live)
            break;
        shift += std::trunc(missing / live);
    }

    greedy_state state(channel, std::move(bits));
    state.drain(wanted);
    state.fill(wanted);
    return state.result();
}

} // namespace gr::aofdm::loading
