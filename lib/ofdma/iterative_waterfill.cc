// SPDX-License-Identifier: GPL-3.0-or-later
// Each user in turn water-fills, and takes the others' signals for noise.
#include "loading/waterfill.h"
#include "ofdma/algorithms.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::ofdma {
namespace {

using user_rows = std::vector<std::vector<double>>;

/// `gains` are the users' cnr over their gaps. It stops when a round changes the powers
/// by less than `settled`, as a fraction of the sum of their squares.
user_rows iterate(const problem& users,
                  const user_rows& gains,
                  const std::vector<double>& budgets,
                  double settled,
                  size_t most_rounds)
{
    const size_t count = users.size(), carriers = users[0].size();
    user_rows power(count, std::vector<double>(carriers));
    // Earlier and later users are summed apart. Taking a strong user's own signal off the
    // total would lose the noise under it.
    user_rows later = power;
    std::vector<double> earlier, seen(carriers);
    for (size_t round = 0; round < most_rounds; round++) {
        for (size_t u = count - 1; u > 0; u--)
            for (size_t k = 0; k < carriers; k++)
                later[u - 1][k] = later[u][k] + users[u].cnr[k] * power[u][k];
        earlier.assign(carriers, 1);
        double change = 0, squares = 0;
        for (size_t u = 0; u < count; u++) {
            for (size_t k = 0; k < carriers; k++)
                seen[k] = gains[u][k] / (earlier[k] + later[u][k]);
            const auto next = loading::waterfill(seen, budgets[u], users[u].mask);
            for (size_t k = 0; k < carriers; k++) {
                change += (next[k] - power[u][k]) * (next[k] - power[u][k]);
                squares += next[k] * next[k];
                earlier[k] += users[u].cnr[k] * next[k];
            }
            power[u] = next;
        }
        if (change <= settled * squares)
            break;
    }
    return power;
}

} // namespace

user_rows waterfill(const problem& users, const std::vector<double>& power)
{
    validate(users, false);
    validate_length("power", power.size(), users.size());
    user_rows gains;
    for (size_t u = 0; u < users.size(); u++) {
        in_range(text("user ", u, ": power").c_str(), power[u], 0, 1e100);
        gains.push_back(users[u].cnr);
    }
    const size_t rounds = 4 * most_pairs / (users.size() * users[0].size());
    return iterate(users, gains, power, 1e-18, std::clamp<size_t>(rounds, 32, 20'000));
}

owners yu(const task& job)
{
    user_rows gains;
    std::vector<double> budgets;
    for (int u = 0; u < job.users(); u++) {
        gains.push_back(job.gains_of(u));
        budgets.push_back(job.power_of(u));
    }
    const user_rows power = iterate(job.channels, gains, budgets, 1e-6, 100);
    owners owner(job.carriers, nobody);
    for (size_t k = 0; k < job.carriers; k++)
        for (int u = 0; u < job.users(); u++)
            if (power[u][k] > (owner[k] == nobody ? 0 : power[owner[k]][k]))
                owner[k] = u;
    return owner;
}

} // namespace gr::aofdm::ofdma
