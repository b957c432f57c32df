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

void round_to_map(phy::allocation& plan,
                  const std::vector<double>& mask,
                  std::vector<double> user_limits)
{
    if (mask.empty() && user_limits.empty())
        return; // The map's own rounding keeps the total.
    auto& power = plan.power;
    const auto asked = power;
    const double peak = *std::max_element(power.begin(), power.end());
    for (size_t k = 0; k < power.size(); k++)
        if (power[k] > 0)
            power[k] =
                peak *
                phy::power_at(std::max(
                    std::round(phy::attenuation_steps(peak / power[k])),
                    std::ceil(phy::attenuation_steps(peak / loading::mask_at(mask, k)) -
                              1e-9)));

    // A map rounds its strongest carrier's power too, by up to 0.2%.
    double scale = 0.998;
    if (user_limits.empty()) {
        scale *= std::min(static_cast<double>(power.size()) / sum_of(power), 1.0);
    } else {
        for (size_t k = 0; k < power.size(); k++)
            user_limits[plan.user[k]] -= power[k];
        for (size_t k = 0; k < power.size(); k++)
            if (double& spare = user_limits[plan.user[k]];
                spare < 0 && power[k] > asked[k]) {
                spare += power[k] * (1 - phy::power_at(1));
                power[k] *= phy::power_at(1);
            }
    }
    for (double& each : power)
        each *= scale;
}

void fit_to_air(phy::allocation& plan,
                const std::vector<double>& mask,
                bool spend_all,
                std::vector<double> user_limits)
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
    round_to_map(plan, mask, std::move(user_limits));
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
