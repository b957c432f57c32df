// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

solution fischer_huber(const problem& channel, demand wanted)
{
    // The paper takes its scale from a power budget. Here it is the least at which every
    // size reaches its level.
    problem alike = channel;
    const int largest = channel.bits_at(unlimited);
    double scale = 0;
    for (int b = 1; b <= largest; b++)
        scale = std::max(scale, std::ldexp(channel.levels[b], -b));
    for (int b = 1; b <= largest; b++)
        alike.levels[b] = std::ldexp(scale, b);
    const auto most = alike.most_bits();

    // Each carrier in use gets the mean rate, plus log2 of its cnr over their geometric
    // mean. Those that come out with none are dropped, and the rest share again.
    std::vector<double> ideal(most.size(), -unlimited);
    std::vector<size_t> used;
    for (size_t k = 0; k < most.size(); k++)
        if (most[k] > 0) {
            ideal[k] = std::log2(channel.cnr[k]);
            used.push_back(k);
        }
    int iterations = 0;
    for (size_t before = 0; !used.empty() && used.size() != before; iterations++) {
        before = used.size();
        double missing = wanted.bits;
        for (const size_t k : used)
            missing -= ideal[k];
        for (double& rate : ideal)
            rate += missing / static_cast<double>(before);
        used.erase(std::remove_if(
                       used.begin(), used.end(), [&](size_t k) { return ideal[k] <= 0; }),
                   used.end());
    }
    return with_power(alike, round_to_total(ideal, most, wanted.bits), iterations);
}

} // namespace gr::aofdm::loading
