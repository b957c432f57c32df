// SPDX-License-Identifier: GPL-3.0-or-later
// User u's floor on carrier k is multiplier[u] / gain[u][k], and the water stands at 1. A
// carrier goes to the lowest floor, if that is under water.
#include "ofdma/algorithms.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::ofdma {
namespace {

constexpr int most_rounds = 100;
constexpr double accuracy = 1e-3; ///< Of a user's power, as a fraction of its budget.
constexpr double stride = 0.1;    ///< Of a multiplier, beyond the last jump.

/// One user's carriers, while the others' multipliers stand still.
class user_view
{
public:
    /// The user has carrier k while its multiplier is below `jumps[k]`.
    user_view(const std::vector<double>& gains, std::vector<double> jumps, double budget)
        : d_gains(gains), d_jumps(std::move(jumps)), d_budget(budget)
    {
    }

    /// Walks from jump to jump until the excess changes sign, and then interpolates.
    double balance(double multiplier) const
    {
        double excess = excess_at(multiplier, false);
        if (std::abs(excess) <= accuracy * multiplier * d_budget)
            return multiplier;
        const bool is_falling = excess < 0;
        while (multiplier > 1e-200) {
            const double next = jump_after(multiplier, is_falling);
            const double next_excess = excess_at(next, is_falling);
            if ((next_excess < 0) != is_falling || next_excess == 0)
                return multiplier +
                       (next - multiplier) * (excess / (excess - next_excess));
            multiplier = next;
            excess = next_excess;
        }
        return multiplier;
    }

private:
    /// Equation 4.30: the power spent beyond the budget, times the multiplier.
    double excess_at(double multiplier, bool wins_ties) const
    {
        double spent = 0;
        for (size_t k = 0; k < d_gains.size(); k++)
            if (multiplier < d_gains[k] &&
                (multiplier < d_jumps[k] || (wins_ties && multiplier == d_jumps[k])))
                spent += 1 - multiplier / d_gains[k];
        return spent - multiplier * d_budget;
    }

    double jump_after(double multiplier, bool is_falling) const
    {
        double below = 0, above = unlimited;
        for (const double jump : d_jumps) {
            below = std::max(below, jump < multiplier ? jump : 0);
            above = std::min(above, jump > multiplier ? jump : unlimited);
        }
        if (is_falling)
            return below > 0 ? below : multiplier * (1 - stride);
        return above < 1e200 ? above : multiplier * (1 + stride);
    }

    const std::vector<double>& d_gains;
    std::vector<double> d_jumps;
    double d_budget;
};

} // namespace

owners muenz(const task& job)
{
    std::vector<std::vector<double>> gains(job.users());
    for (int u = 0; u < job.users(); u++)
        gains[u] = job.gains_of(u);
    std::vector<double> multipliers(job.users(), 1);
    // The user other than `except` with the lowest floor, and the inverse of that floor.
    const auto lowest = [&](size_t k, int except) {
        std::pair<int, double> best = { nobody, 0 };
        for (int u = 0; u < job.users(); u++)
            if (u != except && gains[u][k] > best.second * multipliers[u])
                best = { u, gains[u][k] / multipliers[u] };
        return best;
    };

    const auto order = weakest_first(job);
    for (int round = 0; round < most_rounds; round++) {
        const auto before = multipliers;
        for (const int u : order) {
            std::vector<double> jumps(job.carriers);
            for (size_t k = 0; k < job.carriers; k++)
                jumps[k] = gains[u][k] > 0 ? gains[u][k] / lowest(k, u).second : 0;
            multipliers[u] = user_view(gains[u], std::move(jumps), job.power_of(u))
                                 .balance(multipliers[u]);
        }
        if (multipliers == before)
            break;
    }

    owners owner(job.carriers);
    for (size_t k = 0; k < job.carriers; k++) {
        const auto [user, inverse_floor] = lowest(k, nobody);
        owner[k] = inverse_floor >= 1 ? user : nobody;
    }
    return owner;
}

} // namespace gr::aofdm::ofdma
