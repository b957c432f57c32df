// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/gaussian.h"

#include <functional>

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
