// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/bit_channel.h"

#include "support/check.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace gr::aofdm::design {
namespace {

/// E[function(L)] by the trapezoid rule, for a function that falls like exp(-L).
template <typename Function>
double expectation(double mean, Function function)
{
    constexpr int steps = 80;
    const double deviation = std::sqrt(2 * mean);
    const double step = std::min(mean + 9 * deviation, 50.0) / steps;
    double sum = 0;
    for (int i = -steps; i <= steps; i++) {
        const double distance = (i * step - mean) / deviation;
        sum += std::exp(-distance * distance / 2) * function(i * step);
    }
    return sum * step / (deviation * std::sqrt(two_pi));
}

} // namespace

bit_gains stretch(const std::vector<double>& gains, int n)
{
    if (gains.empty())
        refuse("gains is empty; give |H|^2 for one carrier or more");
    for (size_t i = 0; i < gains.size(); i++)
        if (!std::isfinite(gains[i]) || gains[i] < 0)
            refuse("gains[",
                   i,
                   "] is ",
                   gains[i],
                   "; give |H|^2: finite, linear, 0 or more");
    bit_gains result(n);
    for (size_t bit = 0; bit < result.size(); bit++)
        result[bit] = gains[bit * gains.size() / n];
    const double peak = *std::max_element(result.begin(), result.end());
    if (peak == 0)
        refuse("gains is zero under all ", n, " bits, so nothing would arrive");
    for (double& gain : result)
        gain = gain / peak < 1e-12 ? 0 : gain / peak;
    const double mean = std::accumulate(result.begin(), result.end(), 0.0) / n;
    for (double& gain : result)
        gain /= mean;
    return result;
}

void require_live_bits(const bit_gains& gains, int k)
{
    const auto n = static_cast<double>(gains.size());
    const double live =
        n - static_cast<double>(std::count(gains.begin(), gains.end(), 0));
    if (live < k)
        refuse("only ",
               live,
               " of the ",
               n,
               " bits have any gain, so the rate can be at most ",
               std::floor(1000 * live / n) / 1000);
}

double limit_db(const bit_gains& gains, double rate)
{
    return least_that(-2, highest_ebn0_db, 1e-3, [&](double db) {
        const double mean = soft_mean(db, rate);
        double entropy = 0;
        for (const double gain : gains)
            entropy += conditional_entropy()(gain * mean);
        // The slack lets a channel with just k bits that arrive have a limit.
        return entropy / static_cast<double>(gains.size()) <= 1 - rate + 1e-5;
    });
}

double falling_curve::mean_at(size_t index)
{
    return std::ldexp(least * (1 + static_cast<double>(index % 64) / 64),
                      static_cast<int>(index / 64));
}

double falling_curve::inverse(double value) const
{
    const size_t after =
        std::upper_bound(d_values.begin(), d_values.end(), value, std::greater<>()) -
        d_values.begin();
    if (after == 0 || after == points)
        return after ? most : least;
    const double fraction =
        (d_values[after - 1] - value) / (d_values[after - 1] - d_values[after]);
    return mean_at(after - 1) + fraction * (mean_at(after) - mean_at(after - 1));
}

const falling_curve& phi()
{
    static const falling_curve curve([](double mean) {
        return expectation(mean, [](double llr) { return 2 / (1 + std::exp(llr)); });
    });
    return curve;
}

const falling_curve& conditional_entropy()
{
    static const falling_curve curve([](double mean) {
        return expectation(mean, [](double llr) { return std::log1p(std::exp(-llr)); }) /
               std::log(2);
    });
    return curve;
}

const falling_curve& reciprocal()
{
    static const falling_curve curve([](double mean) {
        return conditional_entropy().inverse(1 - conditional_entropy()(mean));
    });
    return curve;
}

} // namespace gr::aofdm::design
