// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/load.h"
#include "loading/methods.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::ofdma {

solution empty_solution(size_t carriers)
{
    return { owners(carriers, nobody),
             std::vector<int>(carriers),
             std::vector<double>(carriers) };
}

loading::solution load_exactly(const loading::problem& channel, const user_limits& wants)
{
    if (channel.size() == 0)
        throw infeasible(text(wants.bits, " bits don't fit: it has no carriers"));
    auto result = loading::solve(channel, { static_cast<double>(wants.bits) });
    if (result.total_power() > wants.power * (1 + loading::tolerance))
        throw infeasible(text(wants.bits,
                              " bits need a power of ",
                              result.total_power(),
                              ", but the limit is ",
                              wants.power));
    return result;
}

std::optional<loading::solution> try_exactly(const loading::problem& channel,
                                             const user_limits& wants)
{
    try {
        if (wants.bits <= sum_of(channel.most_bits()))
            return load_exactly(channel, wants);
    } catch (const infeasible&) {
    }
    return {};
}

loading::solution load_most(const loading::problem& channel, const user_limits& wants)
{
    int bits = std::min(wants.bits, sum_of(channel.most_bits()));
    if (bits > 0 && wants.power <= 1e100) {
        auto result = loading::solve(channel, { unlimited, wants.power });
        if (result.total_bits() <= bits)
            return result;
    }
    for (; bits > 0; bits--) // Holes put some totals out of reach.
        if (auto result = try_exactly(channel, { bits, wants.power }))
            return *result;
    return loading::with_power(channel, std::vector<int>(channel.size()));
}

solution load(const task& job, const owners& owner)
{
    const auto subsets = job.subsets(owner);
    auto wants = job.wants;
    if (job.shares_power()) {
        const auto bits = split_power(job, subsets);
        for (int u = 0; u < job.users(); u++)
            wants[u].bits = bits[u];
    }

    solution result = empty_solution(job.carriers);
    for (int u = 0; u < job.users(); u++) {
        const loading::problem part = job.part_of(u, subsets[u]);
        loading::solution loaded;
        try {
            loaded = job.aim == goal::max_rate ? load_most(part, wants[u])
                                               : load_exactly(part, wants[u]);
        } catch (const infeasible& error) {
            throw infeasible(text("for user ", job.numbers[u], ", ", error.what()));
        }
        for (size_t i = 0; i < part.size(); i++)
            if (const int k = subsets[u][i]; loaded.bits[i] > 0) {
                result.user[k] = u;
                result.bits[k] = loaded.bits[i];
                result.power[k] = loaded.power[i];
            }
    }
    return result;
}

std::optional<solution> try_load(const task& job, const owners& owner)
{
    try {
        return load(job, owner);
    } catch (const infeasible&) {
        return {};
    }
}

double objective_value(const task& job, const solution& result)
{
    if (job.aim == goal::min_power)
        return result.total_power();
    double total = 0;
    for (size_t k = 0; k < job.carriers; k++)
        if (const int u = result.user[k]; u != nobody)
            total += job.aim == goal::max_rate ? job.wants[u].weight * result.bits[k] : 1;
    return total;
}

} // namespace gr::aofdm::ofdma
