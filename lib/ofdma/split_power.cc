// SPDX-License-Identifier: GPL-3.0-or-later
// Takes steps along each carrier's convex hull, best value for power first. A small
// knapsack over the users' totals then spends what that leaves.
#include "loading/hull.h"
#include "ofdma/load.h"
#include "ofdma/user_power_table.h"

#include <tuple>

namespace gr::aofdm::ofdma {
namespace {

struct step {
    double cost; ///< Power for each weighted bit.
    double power;
    int from, to, carrier, user;
};

double limit_of(const task& job) { return within_rounding(job.total_power); }

/// Cheapest first.
std::vector<step> steps_of(const task& job, const std::vector<std::vector<int>>& subsets)
{
    std::vector<step> steps;
    for (int u = 0; u < job.users(); u++) {
        const loading::problem& channel = job.channels[u];
        const auto hulls = loading::hulls_of(channel.levels);
        for (const int k : subsets[u]) {
            const loading::hull& h = hulls[job.most[u][k]];
            for (size_t i = 0; i < h.steps; i++) {
                const int from = h.sizes[i], to = h.sizes[i + 1];
                const double each = h.prices[i] / channel.cnr[k];
                steps.push_back(
                    { each / job.wants[u].weight, each * (to - from), from, to, k, u });
            }
        }
    }
    std::stable_sort(steps.begin(), steps.end(), [](const step& a, const step& b) {
        return a.cost < b.cost;
    });
    return steps;
}

struct split {
    std::vector<int> bits;
    double value = 0;
    double price = 0; ///< The value for power of the first step that did not fit.
};

/// Takes each step that fits in `left`, but those of `served`, who has its `bits`.
split take_steps(const task& job,
                 const std::vector<step>& steps,
                 double left,
                 int served = nobody,
                 int bits = 0)
{
    split result{ std::vector<int>(job.users()) };
    std::vector<int> sizes(job.carriers);
    for (const step& s : steps) {
        const int total = result.bits[s.user] + s.to - s.from;
        if (s.user == served || sizes[s.carrier] != s.from ||
            total > job.wants[s.user].bits)
            continue;
        if (s.power <= left) {
            left -= s.power;
            sizes[s.carrier] = s.to;
            result.bits[s.user] = total;
        } else if (result.price == 0) {
            result.price = std::min(1 / s.cost, 1e200);
        }
    }
    if (served != nobody)
        result.bits[served] = bits;
    for (int u = 0; u < job.users(); u++)
        result.value += job.wants[u].weight * result.bits[u];
    return result;
}

/// Each total near `bits` that the user may have, with the power that it needs.
std::vector<std::pair<int, double>>
totals_near(const task& job, int user, const std::vector<int>& subset, int bits)
{
    constexpr int reach = 4;
    user_power_table table(job, user, { bits });
    table.assign(subset);
    std::vector<std::pair<int, double>> totals;
    for (int b = std::max(bits - reach, 0);
         b <= std::min(bits + reach, job.wants[user].bits);
         b++)
        if (const double power = table.power_for(b); power <= limit_of(job))
            totals.emplace_back(b, power);
    return totals;
}

/// One bit of a weak user can take much of the budget, and the order of the steps then
/// says little. So a user whose bits weigh that much is also served first, with a few
/// more or fewer.
split best_steps(const task& job, const std::vector<std::vector<int>>& subsets)
{
    const auto steps = steps_of(job, subsets);
    const split plain = take_steps(job, steps, limit_of(job));
    split best = plain;
    for (int u = 0; u < job.users() && plain.price > 0; u++) {
        if (job.wants[u].weight < 0.005 * plain.value)
            continue;
        for (const auto& [bits, power] : totals_near(job, u, subsets[u], plain.bits[u]))
            if (split other = take_steps(job, steps, limit_of(job) - power, u, bits);
                other.value > best.value)
                best = std::move(other);
    }
    return best;
}

/// Totals for the users so far.
struct plan {
    double power, value;
    int last_bits;
    size_t earlier; ///< The plan for the users before the last.
};

/// Keeps the plans that no other beats in both power and value; of many, those that are
/// worth most at `price`. The `older` first ones, and the rest, are in order of power.
void thin_out(std::vector<plan>& plans, size_t older, double price)
{
    constexpr size_t most_plans = 256;
    std::inplace_merge(plans.begin(),
                       plans.begin() + older,
                       plans.end(),
                       [](const plan& a, const plan& b) {
                           return std::tie(a.power, b.value) < std::tie(b.power, a.value);
                       });
    size_t kept = 0;
    for (const plan& each : plans)
        if (kept == 0 || each.value > plans[kept - 1].value)
            plans[kept++] = each;
    const auto worth = [&](size_t i) { return plans[i].value - price * plans[i].power; };
    size_t first = 0;
    while (kept - first > most_plans)
        if (worth(first) < worth(kept - 1))
            first++;
        else
            kept--;
    plans.resize(kept);
    plans.erase(plans.begin(), plans.begin() + first);
}

} // namespace

std::vector<int> split_power(const task& job,
                             const std::vector<std::vector<int>>& subsets)
{
    split result = best_steps(job, subsets);
    std::vector<std::vector<plan>> stages = { { plan{} } };
    for (int u = 0; u < job.users(); u++) {
        std::vector<plan> plans;
        for (const auto& [bits, power] :
             totals_near(job, u, subsets[u], result.bits[u])) {
            const size_t older = plans.size();
            const double value = job.wants[u].weight * bits;
            for (size_t i = 0; i < stages[u].size(); i++)
                if (const plan& old = stages[u][i]; old.power + power <= limit_of(job))
                    plans.push_back({ old.power + power, old.value + value, bits, i });
            thin_out(plans, older, result.price);
        }
        stages.push_back(std::move(plans));
    }
    if (stages.back().empty() || stages.back().back().value < result.value)
        return result.bits;
    size_t index = stages.back().size() - 1;
    for (int u = job.users(); u > 0; u--) {
        result.bits[u - 1] = stages[u][index].last_bits;
        index = stages[u][index].earlier;
    }
    return result.bits;
}

} // namespace gr::aofdm::ofdma
