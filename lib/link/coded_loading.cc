// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/coded_loading.h"

#include "fec/code_library.h"
#include "link/air_power.h"
#include "link/thresholds.h"
#include "loading/groups.h"
#include "loading/levels.h"
#include "loading/searches.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::link {
namespace {

using loading::goal;

/// The thresholds assume a known channel. The receiver's estimates, the error of a report
/// and the rounding of power cost about this much.
constexpr double receiver_loss_db = 0.35;

/// Above 100 dB a report means nothing.
constexpr double highest_cnr = 1e10;

/// The least repetition under which the map is far safer than the payload.
int map_protection_for(const std::vector<double>& cnr, double margin_db)
{
    // The sum is close to the mutual information of QPSK, here 3.5 dB below the truth.
    const double scale = from_db(-3.5 - std::max(margin_db, 0.0));
    double information = 0;
    for (const double ratio : cnr)
        information +=
            2 * (1 - std::exp(-0.65 * ratio * scale)) / static_cast<double>(cnr.size());
    return information > 1.1 ? 0 : information > 0.75 ? 1 : information > 0.55 ? 2 : 3;
}

bool is_offered(const code_thresholds& row, const loader_options& options)
{
    if (options.code_rate.empty())
        return options.levels.empty() || &row == thresholds().data();
    return row.code == "wifi-1944-" + options.code_rate;
}

std::vector<double>
levels_for(const code_thresholds& row, const loader_options& options, double margin_db)
{
    std::vector<double> levels = options.levels;
    if (levels.empty()) {
        levels.push_back(0);
        for (const double snr_db : row.snr_db)
            levels.push_back(from_db(snr_db + receiver_loss_db));
    }
    loading::keep_sizes(levels, options.sizes);
    levels.resize(std::min<size_t>(levels.size(), options.max_bits + 1));
    const double margin = from_db(margin_db);
    for (double& level : levels)
        level *= margin;
    return levels;
}

/// Whether the method reaches the most bits only by a search over least powers.
bool needs_search(const std::string& method)
{
    return !has_method(goal::max_rate, method) && has_method(goal::min_power, method);
}

/// The goal under which the method is listed.
goal home_of(const loader_options& options)
{
    const goal aim = loading::goal_named(options.goal);
    return aim == goal::max_rate && needs_search(options.method) ? goal::min_power : aim;
}

class code_chooser
{
public:
    code_chooser(loading::problem channel,
                 const loader_options& options,
                 double margin_db)
        : d_channel(std::move(channel)),
          d_options(options),
          d_margin_db(margin_db),
          d_budget(static_cast<double>(d_channel.size()))
    {
    }

    std::optional<phy::allocation> most_rate(const loading::approach& how)
    {
        const bool by_search = needs_search(how.method);
        return best([&](double rate) {
            auto loaded = by_search
                              ? max_rate_by_search(d_channel, d_budget, how)
                              : solve(d_channel, { loading::unlimited, d_budget }, how);
            return std::pair(rate * static_cast<double>(loaded.total_bits()),
                             std::move(loaded));
        });
    }

    /// Nothing if the channel is too weak. \throws loading::infeasible if the method
    /// finds no allocation where there is one.
    std::optional<phy::allocation> least_power(const loading::approach& how)
    {
        return best([&](double rate) {
            // With holes, the first total that is enough may not be a possible one.
            const double first =
                how.group * std::ceil(d_options.rate_bits / rate / how.group - 1e-9);
            loading::solution loaded;
            for (int extra = 0; extra < d_options.max_bits && loaded.bits.empty();
                 extra++) {
                const loading::demand wanted{ first + extra * how.group };
                try {
                    loaded = solve(d_channel, wanted, how);
                } catch (const loading::infeasible&) {
                    // A greedy method may miss a total because of a hole, and meet the
                    // next.
                    if (!d_channel.has_holes() && is_possible(wanted, how.group))
                        throw;
                }
            }
            const bool fits = !loaded.bits.empty() && loaded.total_power() <= d_budget;
            return std::pair(fits ? 1 / loaded.total_power() : 0, std::move(loaded));
        });
    }

private:
    bool is_possible(loading::demand wanted, int group) const
    {
        return static_cast<double>(
                   solve(d_channel, { loading::unlimited, 1e100 }, { "auto", group })
                       .total_bits()) >= wanted.bits;
    }

    /// `attempt(code rate)` gives a merit, which is 0 for a failure, and a solution.
    template <typename Attempt>
    std::optional<phy::allocation> best(Attempt attempt)
    {
        std::optional<phy::allocation> plan;
        double to_beat = 0;
        for (const auto& row : thresholds()) {
            if (!is_offered(row, d_options))
                continue;
            d_channel.levels = levels_for(row, d_options, d_margin_db);
            auto [merit, loaded] = attempt(fec::load_code(row.code)->rate());
            if (merit > to_beat) {
                to_beat = merit;
                plan = { std::move(loaded.bits),
                         std::move(loaded.power),
                         {},
                         {},
                         { { row.code } } };
            }
        }
        return plan;
    }

    loading::problem d_channel;
    const loader_options& d_options;
    double d_margin_db, d_budget;
};

} // namespace

void validate(const loader_options& options, size_t carriers)
{
    if (!options.fixed.empty())
        phy::fixed_allocation(1, options.fixed);
    const auto mode = phy::fixed_allocation(1, options.mode);
    in_range("max_bits", options.max_bits, 1, modulation::max_bits);
    in_range("frame_symbols", options.frame_symbols, 0, phy::max_frame_symbols);
    in_range("margin_db", options.margin_db, -5, 30);
    in_range("target_loss", options.target_loss, 0, 0.5);
    in_range("noise", options.noise, 1e-40, 1e30);
    const bool needs_rate = loading::goal_named(options.goal) == goal::min_power;
    in_range(
        "rate_bits", options.rate_bits, needs_rate, 10.0 * static_cast<double>(carriers));

    const auto& rows = thresholds();
    if (std::none_of(rows.begin(), rows.end(), [&](const auto& row) {
            return is_offered(row, options);
        }))
        refuse("code_rate '", options.code_rate, "' is not 1/2, 2/3, 3/4 or 5/6");
    const loading::problem flat{ std::vector<double>(carriers, 1),
                                 levels_for(rows[0], options, 0),
                                 options.mask };
    loading::validate(flat);
    if (flat.bits_at(loading::unlimited) == 0)
        refuse("sizes, levels and max_bits leave no constellation");
    const int bits = mode.bits[0];
    const bool allows_mode = bits < static_cast<int>(flat.levels.size()) &&
                             flat.levels[bits] != loading::unlimited &&
                             (options.code_rate.empty() ||
                              mode.users[0].code == "wifi-1944-" + options.code_rate);
    if (loading::goal_named(options.goal) == goal::min_ber && !allows_mode)
        refuse("mode ",
               options.mode,
               " is ruled out by max_bits, sizes, levels or code_rate");
    const auto mask = air_mask(options, carriers);
    if (!mask.empty() && *std::max_element(mask.begin(), mask.end()) == 0)
        refuse("mask leaves no carrier any power");
    loading::grouped(flat, options.group);
    loading::require_usable(home_of(options), options.method, flat);
}

coded_allocation load_coded(const std::vector<double>& cnr,
                            const loader_options& options,
                            double margin_db)
{
    loading::validate_channel(cnr, options.mask);
    loading::problem channel{ cnr, {}, air_mask(options, cnr.size()) };
    for (double& ratio : channel.cnr)
        ratio = std::min(ratio, highest_cnr);
    margin_db += options.margin_db;
    const goal aim = loading::goal_named(options.goal);
    const loading::approach how{ options.method, options.group };
    code_chooser chooser(channel, options, margin_db);

    std::optional<phy::allocation> plan;
    std::string shortfall;
    if (!options.fixed.empty()) {
        plan = phy::fixed_allocation(cnr.size(), options.fixed);
    } else if (aim == goal::min_ber) {
        plan = phy::fixed_allocation(cnr.size(), options.mode);
        plan->power =
            min_ber(channel, static_cast<double>(cnr.size()), plan->bits[0], how).power;
    } else if (aim == goal::max_rate) {
        plan = chooser.most_rate(how);
    } else {
        plan = chooser.least_power(how);
        if (!plan) {
            shortfall =
                "the channel can't carry rate_bits, so it gets the most that it can";
            plan = chooser.most_rate(how);
        }
    }

    const bool is_powered =
        plan && *std::max_element(plan->power.begin(), plan->power.end()) > 0;
    if (!is_powered) {
        shortfall =
            "no allowed constellation fits the channel, so it gets the robust mode";
        plan = phy::fixed_allocation(cnr.size(), phy::robust_mode);
    }
    const bool saves_power =
        options.fixed.empty() && aim == goal::min_power && shortfall.empty();
    fit_to_air(*plan, channel.mask, !saves_power);
    plan->map_protection = map_protection_for(cnr, margin_db);
    return { std::move(*plan), shortfall };
}

} // namespace gr::aofdm::link
