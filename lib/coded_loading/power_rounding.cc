// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/power_rounding.h"

#include "loading/groups.h"
#include "loading/waterfill.h"
#include "phy/carrier_map.h"
#include "phy/code_rates.h"

#include <algorithm>

namespace gr::aofdm::coded_loading {
namespace {

/// No loaded carrier gets less of the mean than this, so that leakage can't drown it.
constexpr double least_fraction = 1e-3;

/// Nor less than this, which a map can state.
constexpr double least_power = 1e-6;

/// Rounds to a map's steps, but never up past the mask or the budget.
void round_under(std::vector<double>& power,
                 const std::vector<double>& mask,
                 double budget)
{
    const double peak = *std::max_element(power.begin(), power.end());
    for (size_t k = 0; k < power.size(); k++)
        if (power[k] > 0) {
            const double steps =
                std::max(std::round(to_db(peak / power[k]) / phy::power_step_db),
                         std::ceil(to_db(peak / mask[k]) / phy::power_step_db - 1e-9));
            power[k] = peak * from_db(-phy::power_step_db * steps);
        }
    // A map rounds its strongest carrier's power too, by up to 0.2%.
    const double scale = 0.998 * std::min(budget / sum_of(power), 1.0);
    for (double& each : power)
        each *= scale;
}

} // namespace

std::vector<double> air_mask(const link::loader_options& options, size_t carriers)
{
    if (options.mask.empty())
        return {};
    const auto groups = loading::grouped(
        { std::vector<double>(carriers), {}, options.mask }, options.group);
    std::vector<double> mask(carriers);
    for (size_t k = 0; k < carriers; k++) {
        const double limit = loading::mask_at(groups.mask, k / options.group);
        mask[k] = limit < least_power ? 0 : limit;
    }
    return mask;
}

void fit_to_air(phy::allocation& plan, const std::vector<double>& mask, bool spend_all)
{
    auto& power = plan.power;
    const auto budget = static_cast<double>(power.size());
    const double floor = std::max(least_fraction * sum_of(power) / budget, least_power);
    std::vector<loading::waterfill_bin> loaded;
    for (size_t k = 0; k < power.size(); k++) {
        const double limit = loading::mask_at(mask, k);
        power[k] = plan.bits[k] > 0 && power[k] > 0
                       ? std::min(std::max(power[k], floor), limit)
                       : 0;
        if (power[k] > 0)
            loaded.push_back({ k, 0, power[k], limit });
        else
            plan.bits[k] = 0;
    }
    if (spend_all)
        power = loading::fill_bins(std::move(loaded), power.size(), budget).power;
    if (!mask.empty())
        round_under(power, mask, budget);
}

phy::allocation default_allocation(const phy::numerology& numerology,
                                   const link::loader_options& options)
{
    auto plan = phy::default_allocation(
        numerology, options.fixed, options.code, options.frame_symbols);
    if (!options.mask.empty())
        fit_to_air(plan, air_mask(options, plan.bits.size()), true);
    return plan;
}

} // namespace gr::aofdm::coded_loading
