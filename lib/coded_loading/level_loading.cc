// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/level_loading.h"

#include "loading/levels.h"
#include "loading/searches.h"

#include <algorithm>

namespace gr::aofdm::coded_loading {
namespace {

using loading::goal;

/// Whether the method reaches the most bits only by a search over least powers.
bool needs_search(const std::string& method)
{
    return !has_method(goal::max_rate, method) && has_method(goal::min_power, method);
}

/// `attempt(code rate)` gives a merit, which is 0 for a failure, and a solution.
template <typename Attempt>
std::optional<phy::allocation> best_code_rate(level_problem& problem, Attempt attempt)
{
    std::optional<phy::allocation> plan;
    double to_beat = 0;
    for (const code_rate_entry& code : problem.code_rates) {
        problem.channel.levels = levels_for(code, problem.options, problem.margin_db);
        auto [merit, loaded] = attempt(code.rate);
        if (merit > to_beat) {
            to_beat = merit;
            plan = {
                std::move(loaded.bits), std::move(loaded.power), {}, {}, { code.coding }
            };
        }
    }
    return plan;
}

bool is_possible(const loading::problem& channel, loading::demand wanted, int group)
{
    const auto most = solve(channel, { loading::unlimited, 1e100 }, { "auto", group });
    return static_cast<double>(most.total_bits()) >= wanted.bits;
}

} // namespace

std::vector<double> levels_for(const code_rate_entry& code,
                               const link::loader_options& options,
                               double margin_db)
{
    std::vector<double> levels = options.levels.empty() ? code.levels() : options.levels;
    loading::keep_sizes(levels, options.sizes);
    levels.resize(std::min<size_t>(levels.size(), options.max_bits + 1));
    const double margin = from_db(margin_db);
    for (double& level : levels)
        level *= margin;
    return levels;
}

goal home_of(const link::loader_options& options)
{
    const goal aim = loading::goal_named(options.goal);
    return aim == goal::max_rate && needs_search(options.method) ? goal::min_power : aim;
}

std::optional<phy::allocation> most_rate_by_levels(level_problem problem)
{
    const auto& channel = problem.channel;
    const loading::approach how{ problem.options.method, problem.options.group };
    const auto budget = static_cast<double>(channel.size());
    const bool by_search = needs_search(how.method);
    return best_code_rate(problem, [&](double rate) {
        auto loaded = by_search ? max_rate_by_search(channel, budget, how)
                                : solve(channel, { loading::unlimited, budget }, how);
        return std::pair(rate * static_cast<double>(loaded.total_bits()),
                         std::move(loaded));
    });
}

std::optional<phy::allocation> least_power_by_levels(level_problem problem)
{
    const auto& channel = problem.channel;
    const auto& options = problem.options;
    const loading::approach how{ options.method, options.group };
    return best_code_rate(problem, [&](double rate) {
        // With holes, the first total that is enough may not be a possible one.
        const double first =
            how.group * std::ceil(options.rate_bits / rate / how.group - 1e-9);
        loading::solution loaded;
        for (int extra = 0; extra < options.max_bits && loaded.bits.empty(); extra++) {
            const loading::demand wanted{ first + extra * how.group };
            try {
                loaded = solve(channel, wanted, how);
            } catch (const loading::infeasible&) {
                // A greedy method may miss a total because of a hole, and meet the next.
                if (!channel.has_holes() && is_possible(channel, wanted, how.group))
                    throw;
            }
        }
        const bool fits = !loaded.bits.empty() &&
                          loaded.total_power() <= static_cast<double>(channel.size());
        return std::pair(fits ? 1 / loaded.total_power() : 0, std::move(loaded));
    });
}

} // namespace gr::aofdm::coded_loading
