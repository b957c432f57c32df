// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/convolutional_loading.h"

#include "coded_loading/bockelmann.h"
#include "loading/levels.h"
#include "phy/code_rates.h"
#include "support/check.h"

#include <numeric>

namespace gr::aofdm::coded_loading {
namespace {

/// Finite for the sizes that the options allow.
std::vector<double> allowed_sizes(const link::loader_options& options)
{
    std::vector<double> levels(options.max_bits + 1);
    std::iota(levels.begin(), levels.end(), 0);
    loading::keep_sizes(levels, options.sizes);
    return levels;
}

} // namespace

int constraint_length_of(const std::string& method)
{
    return method == "bockelmann" ? 7 : method == "bockelmann-3" ? 3 : 0;
}

void validate_for_bockelmann(const link::loader_options& options)
{
    if (options.goal == "min_ber" || options.group > 1 || !options.code.empty() ||
        !options.code_rate.empty() || !options.levels.empty())
        refuse(options.method,
               " picks its own code, for the most rate or the least power. "
               "It takes no code, code_rate, levels or group");
    bockelmann({ { 1 }, allowed_sizes(options), {} }, { 0 });
}

std::optional<phy::allocation> load_by_bockelmann(level_problem problem, bool least_power)
{
    const auto& options = problem.options;
    const auto budget = static_cast<double>(problem.channel.size());
    problem.channel.levels = allowed_sizes(options);
    coded_solution found;
    try {
        found = bockelmann(problem.channel,
                           least_power ? loading::demand{ options.rate_bits }
                                       : loading::demand{ loading::unlimited, budget },
                           { constraint_length_of(options.method),
                             problem.margin_db + convolutional_margin_db });
    } catch (const loading::infeasible&) {
        return {};
    }
    if (found.message_bits == 0 || (least_power && sum_of(found.power) > budget))
        return {};
    return phy::allocation{
        found.bits, found.power, {}, {}, { phy::coding_for(found.code) }
    };
}

} // namespace gr::aofdm::coded_loading
