// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/searches.h"
#include "support/check.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace gr::aofdm::loading {
namespace {

/// The most that `s` can be scaled by.
double headroom(const problem& channel, const solution& s, double power)
{
    double scale = power / s.total_power();
    for (size_t k = 0; k < channel.size(); k++)
        if (s.power[k] > 0)
            scale = std::min(scale, mask_at(channel.mask, k) / s.power[k]);
    return scale;
}

/// For the first total from `low` on, and below `high`, that the method reaches. Holes
/// among the sizes put some totals out of reach, but not more in a row than there are
/// sizes.
std::optional<solution>
first_reached(const problem& channel, int64_t low, int64_t high, const approach& how)
{
    const auto tries =
        static_cast<int64_t>(channel.has_holes() ? channel.levels.size() : 1);
    for (int64_t total = low; total < std::min(high, low + tries); total++)
        try {
            return solve(channel, { static_cast<double>(total * how.group) }, how);
        } catch (const infeasible&) {
        }
    return {};
}

} // namespace

margin_solution
max_margin(const problem& channel, int bits, double power, const approach& how)
{
    validate(channel);
    in_range("power", power, 1e-100, 1e100);
    const demand wanted{ static_cast<double>(in_range("bits", bits, 1, 1e9)) };

    // With a margin m, the mask is in effect m times lower. At 0 only its zeros count.
    const auto least_power = [&](double margin) {
        problem tighter = channel;
        for (double& limit : tighter.mask)
            limit = limit > 0 ? limit / margin : 0;
        return solve(tighter, wanted, how);
    };
    margin_solution best{ least_power(0) };
    best.margin = headroom(channel, best, power);
    if (!(best.margin >= DBL_MIN))
        throw infeasible("the power or the mask is too low for these bits at any margin");
    for (double high = power / best.total_power();
         high > best.margin * (1 + tolerance);) {
        const double margin = std::sqrt(best.margin) * std::sqrt(high);
        try {
            const solution tried = least_power(margin);
            if (const double reached = headroom(channel, tried, power);
                reached > best.margin)
                best = { tried, reached };
        } catch (const infeasible&) { // The mask is then too low for the bits.
        }
        if (best.margin < margin * (1 - tolerance / 4))
            high = margin;
    }
    for (size_t k = 0; k < channel.size(); k++)
        best.power[k] = std::min(best.power[k] * best.margin, mask_at(channel.mask, k));
    return best;
}

solution max_rate_by_search(const problem& channel, double power, const approach& how)
{
    solution best = solve(channel, { 0 }, how);
    // Totals are counted in groups. No method gets more than the optimum.
    int64_t low = 0,
            high =
                solve(channel, { unlimited, power }, { "auto", how.group }).total_bits() /
                    how.group +
                1;
    while (low + 1 < high) {
        const int64_t middle = (low + high) / 2;
        auto tried = first_reached(channel, middle, high, how);
        if (tried && tried->total_power() <= power) {
            best = std::move(*tried);
            low = best.total_bits() / how.group;
        } else {
            high = middle;
        }
    }
    return best;
}

} // namespace gr::aofdm::loading
