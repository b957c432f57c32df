// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/prices.h"
#include "ofdma/softmax_dual.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::ofdma {
namespace {

/// `objective_counts` is 1, or 0 to ask only whether the limits can be kept.
prices
evaluate(const task& job, std::vector<multipliers> lambdas, double objective_counts)
{
    prices result{ std::move(lambdas), {}, {}, 0 };
    std::vector<double> top(job.carriers);
    double magnitude = 0;
    const auto charge = [&](double price, double limit) {
        const double amount = price == 0 ? 0 : price * limit;
        magnitude += std::abs(amount);
        return amount;
    };
    for (int u = 0; u < job.users(); u++) {
        const multipliers &m = result.lambdas[u], plain = objective_of(job, u);
        const user_limits& wants = job.wants[u];
        const double on_bits = m.per_bit - objective_counts * plain.per_bit,
                     on_power = m.per_power - objective_counts * plain.per_power,
                     on_count = m.per_carrier - objective_counts * plain.per_carrier;
        result.bases.push_back(
            charge(on_bits, wants.bits) +
            charge(job.shares_power() ? 0 : on_power, wants.power) +
            charge(on_count, on_count > 0 ? wants.fewest_carriers : wants.most_carriers));
        result.bound += result.bases.back();
        result.values.push_back(best_values(job, u, m));
        for (size_t k = 0; k < top.size(); k++)
            top[k] = std::max(top[k], result.values[u][k]);
    }
    if (job.shares_power())
        result.bound += charge(result.lambdas[0].per_power, job.total_power);
    const double gains = sum_of(top);
    result.bound -= gains + 1e-11 * (magnitude + gains); // That covers rounding errors.
    if (std::isnan(result.bound))
        result.bound = -unlimited;
    return result;
}

} // namespace

multipliers objective_of(const task& job, int user)
{
    if (job.aim == goal::max_rate)
        return { job.wants[user].weight, 0, 0 };
    return job.aim == goal::min_power ? multipliers{ 0, -1, 0 } : multipliers{ 0, 0, -1 };
}

prices prices_at(const task& job, std::vector<multipliers> lambdas)
{
    return evaluate(job, std::move(lambdas), 1);
}

bool rule_out(const task& job, std::vector<multipliers> lambdas)
{
    for (int u = 0; u < job.users(); u++) {
        lambdas[u].per_power -= objective_of(job, u).per_power;
        lambdas[u].per_carrier -= objective_of(job, u).per_carrier;
    }
    return evaluate(job, std::move(lambdas), 0).bound > 0;
}

} // namespace gr::aofdm::ofdma
