// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/algorithms.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>

namespace gr::aofdm::ofdma {
namespace {

constexpr double lowering = 0.01; ///< Of the power limits, in each round.

/// The power on each of `count` carriers of gain 1 that share `bits` evenly.
double even_power(int bits, int count)
{
    return std::exp2(static_cast<double>(bits) / count) - 1;
}

/// Figure 4.2: how many carriers each user gets. They add up to all.
std::vector<int> count_carriers(const task& job)
{
    const int users = job.users(), carriers = static_cast<int>(job.carriers);
    std::vector<int> fewest(users);
    std::vector<double> means(users), limits(users);
    const auto power = [&](int u, int count) {
        return count * even_power(job.wants[u].bits, count) / means[u];
    };
    double largest = 0;
    for (int u = 0, needed = 0; u < users; u++) {
        const int most_bits = *std::max_element(job.most[u].begin(), job.most[u].end());
        if (most_bits == 0)
            throw infeasible(text("user ", job.numbers[u], " can load no carrier"));
        fewest[u] = divide_up(job.wants[u].bits, most_bits);
        if ((needed += fewest[u]) > carriers)
            throw infeasible(text("the users need more than ", carriers, " carriers"));
        means[u] = mean_of(job.gains_of(u));
        largest = std::max(largest, power(u, fewest[u]));
    }
    for (int u = 0; u < users; u++)
        limits[u] = job.wants[u].power == unlimited ? largest : job.wants[u].power;

    auto counts = fewest;
    while (sum_of(counts) < carriers)
        for (int u = 0; u < users; u++) {
            while (counts[u] < carriers && power(u, counts[u]) > limits[u])
                counts[u]++;
            limits[u] *= 1 - lowering;
        }

    const auto rise_of = [&](int u) {
        return counts[u] > fewest[u] ? power(u, counts[u] - 1) - power(u, counts[u])
                                     : unlimited;
    };
    std::vector<double> rises(users);
    for (int u = 0; u < users; u++)
        rises[u] = rise_of(u);
    for (int excess = sum_of(counts) - carriers; excess > 0; excess--) {
        const int u = std::min_element(rises.begin(), rises.end()) - rises.begin();
        counts[u]--;
        rises[u] = rise_of(u);
    }
    return counts;
}

} // namespace

owners pfletschinger(const task& job)
{
    const auto counts = count_carriers(job);
    const int users = job.users(), carriers = static_cast<int>(job.carriers);
    std::vector<std::vector<int>> choices(users); // The best is last.
    for (int u = 0; u < users; u++) {
        choices[u] = loading::by_strength(job.gains_of(u));
        std::reverse(choices[u].begin(), choices[u].end());
    }

    // Figure 4.3. Priorities are multiplied by both denominators, so that ties are exact.
    owners owner(carriers, nobody);
    auto left = counts, priorities = counts;
    for (int total = carriers; total > 0;) {
        const int highest = *std::max_element(priorities.begin(), priorities.end());
        for (int u = 0; u < users; u++) {
            if (priorities[u] != highest || left[u] == 0)
                continue;
            while (!choices[u].empty() && owner[choices[u].back()] != nobody)
                choices[u].pop_back();
            if (!choices[u].empty())
                owner[choices[u].back()] = u;
            left[u]--;
            total--;
        }
        for (int u = 0; u < users; u++)
            priorities[u] = left[u] * carriers - counts[u] * total;
    }
    return owner;
}

owners pfletschinger_modified(const task& job)
{
    const auto counts = count_carriers(job);
    std::vector<std::vector<double>> costs(job.users());
    double highest_cost = 0;
    for (int u = 0; u < job.users(); u++) {
        costs[u] = job.gains_of(u);
        for (double& cost : costs[u]) {
            cost = cost > 0 ? even_power(job.wants[u].bits, counts[u]) / cost : unlimited;
            highest_cost = std::max(highest_cost, cost == unlimited ? 0 : cost);
        }
    }
    for (auto& row : costs) // A dead carrier is taken only where it can't be avoided.
        std::replace(row.begin(), row.end(), unlimited, 2 * highest_cost * job.carriers);
    return hungarian(costs, counts);
}

} // namespace gr::aofdm::ofdma
