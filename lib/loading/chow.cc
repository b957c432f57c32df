// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"
#include "loading/levels.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

solution chow(const problem& channel, demand wanted)
{
    constexpr int most_iterations = 10;
    const auto most = channel.most_bits();
    const double strongest = *std::max_element(channel.cnr.begin(), channel.cnr.end());

    // The paper starts with no margin, and gives up if that loads no bit. Here the margin
    // then starts where the strongest carrier has one.
    double gap_and_margin = std::min(fitted_gap(channel), std::max(strongest, 1e-300));
    std::vector<double> ideal(most.size());
    int iterations = 0;
    while (iterations < most_iterations) {
        iterations++;
        double total = 0, used = 0;
        for (size_t k = 0; k < most.size(); k++) {
            ideal[k] = std::log2(1 + channel.cnr[k] / gap_and_margin);
            const double bits = std::min<double>(std::round(ideal[k]), most[k]);
            total += bits;
            used += bits > 0;
        }
        if (total == wanted.bits || used == 0)
            break;
        // With few carriers in use, an unlimited step would overflow.
        gap_and_margin *=
            std::exp2(std::clamp((total - wanted.bits) / used, -32.0, 32.0));
    }
    return with_power(channel, round_to_total(ideal, most, wanted.bits), iterations);
}

} // namespace gr::aofdm::loading
