// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/load.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::ofdma {
namespace {

std::vector<solution> load_slots(const task& job, size_t slots)
{
    const auto count = static_cast<double>(slots);
    std::vector<solution> symbols(slots, empty_solution(job.carriers));
    for (int u = 0; u < job.users(); u++) {
        const user_limits in_slot{
            static_cast<int>(std::min<double>(job.wants[u].bits * count, any_number)),
            job.shares_power() ? job.total_power : job.wants[u].power * count
        };
        const int number = job.numbers[u];
        loading::solution loaded;
        try {
            loaded = job.aim == goal::max_rate ? load_most(job.channels[u], in_slot)
                                               : load_exactly(job.channels[u], in_slot);
        } catch (const infeasible& error) {
            throw infeasible(text("in the symbol of user ", number, ", ", error.what()));
        }
        for (size_t k = 0; k < job.carriers; k++)
            symbols[number].user[k] = loaded.bits[k] > 0 ? number : nobody;
        symbols[number].bits = std::move(loaded.bits);
        symbols[number].power = std::move(loaded.power);
    }
    return symbols;
}

} // namespace

std::vector<solution> tdma(const problem& users, const demand& wanted)
{
    return load_slots(task_for(goal::min_power, users, wanted), users.size());
}

std::vector<solution> tdma(const problem& users, const budget& limits)
{
    if (!limits.weights.empty())
        refuse("tdma takes no weights");
    return load_slots(task_for(users, limits), users.size());
}

} // namespace gr::aofdm::ofdma
