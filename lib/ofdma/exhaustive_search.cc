// SPDX-License-Identifier: GPL-3.0-or-later
// A dynamic programme over the sets of carriers that the first users have between them.
#include "ofdma/automatic.h"

#include <algorithm>
#include <bitset>

namespace gr::aofdm::ofdma {
namespace {

/// The user's cost on each set of carriers; infinite where its demand isn't met.
std::vector<double> costs_of_sets(const task& job, int user)
{
    const loading::problem& channel = job.channels[user];
    const user_limits& wants = job.wants[user];
    const size_t sets = size_t{ 1 } << job.carriers, width = wants.bits + 1;
    std::vector<double> powers(sets * width, unlimited), costs(sets, unlimited);
    powers[0] = 0;
    for (size_t set = 1, k = 0; set < sets; set++) {
        k += set >> (k + 1); // Its last carrier.
        const double* rest = &powers[(set ^ (size_t{ 1 } << k)) * width];
        double* power = &powers[set * width];
        for (int b = 0; b <= job.most[user][k]; b++) {
            const double added = channel.power(k, b);
            for (size_t total = b; total < width; total++)
                power[total] = std::min(power[total], rest[total - b] + added);
        }
        const double least = power[wants.bits];
        const int count = static_cast<int>(std::bitset<few_carriers>(set).count());
        if (least != unlimited && least <= within_rounding(wants.power) &&
            count <= wants.most_carriers)
            costs[set] = job.aim == goal::min_power ? least : count;
    }
    return costs;
}

} // namespace

std::optional<owners> exhaustive_search(const task& job)
{
    const size_t sets = size_t{ 1 } << job.carriers;
    std::vector<double> best(sets);
    std::vector<std::vector<size_t>> taken(job.users(), std::vector<size_t>(sets));
    for (int u = 0; u < job.users(); u++) {
        const auto costs = costs_of_sets(job, u);
        for (size_t set = sets; set-- > 0;) {
            best[set] = unlimited;
            for (size_t own = set; own > 0; own = (own - 1) & set)
                if (const double cost = costs[own] + best[set ^ own]; cost < best[set]) {
                    best[set] = cost;
                    taken[u][set] = own;
                }
        }
    }
    if (best.back() == unlimited)
        return {};
    owners owner(job.carriers, nobody);
    size_t left = sets - 1;
    for (int u = job.users() - 1; u >= 0; left ^= taken[u][left], u--)
        for (size_t k = 0; k < job.carriers; k++)
            if (taken[u][left] >> k & 1)
                owner[k] = u;
    return owner;
}

} // namespace gr::aofdm::ofdma
