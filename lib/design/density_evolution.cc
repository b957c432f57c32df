// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/density_evolution.h"

#include "support/check.h"

#include <numeric>
#include <tuple>

namespace gr::aofdm::design {
namespace {

/// The mean of the checks' messages, from what it was an iteration before: equations 18
/// and 20.
double next_mean(const ensemble& codes, double channel_mean, double mean)
{
    const falling_curve& curve = phi();
    double sum = 0, edges = 0;
    for (const auto& bits : codes.bits) {
        const double weight = bits.fraction * bits.degree;
        sum += weight * curve(bits.gain * channel_mean + (bits.degree - 1) * mean);
        edges += weight;
    }
    double next = 0;
    for (const auto& [degree, fraction] : codes.checks)
        next += fraction *
                curve.inverse(-std::expm1((degree - 1) * std::log1p(-sum / edges)));
    return next;
}

bool converges(const ensemble& codes, double ebn0_db)
{
    // The map only rises, so it has no fixed point between a mean and its image. Where
    // the two are close, the walk goes on in small steps.
    constexpr double certain = 60, least_step = 1.04;
    const double channel_mean = soft_mean(ebn0_db, codes.rate);
    for (double mean = 1e-8; mean < certain;) {
        const double next = next_mean(codes, channel_mean, mean);
        if (next <= mean)
            return false;
        mean = std::max(next, mean * least_step);
    }
    return true;
}

} // namespace

degree_distribution
distribution_of(const char* name, const std::vector<int>& degrees, int least)
{
    if (degrees.empty())
        refuse(name, " is missing");
    const double edges = std::accumulate(degrees.begin(), degrees.end(), 0.0);
    degree_distribution fractions;
    for (const int degree : degrees)
        fractions[in_range(name, degree, least, 255)] += degree / edges;
    return fractions;
}

ensemble ensemble_of(const std::vector<int>& degrees,
                     const std::vector<bool>& is_message,
                     const std::vector<int>& check_degrees,
                     const std::vector<double>& gains)
{
    distribution_of("a bit's degree", degrees, 1);
    ensemble codes{ {}, distribution_of("a check's degree", check_degrees, 2), 0 };
    codes.rate = 1 - mean_of(degrees) / mean_of(check_degrees);
    if (codes.rate <= 0)
        refuse("the checks' mean degree must be above the bits', ", mean_of(degrees));

    constexpr double stairs_per_db = 10;
    const auto n = static_cast<int>(degrees.size());
    const bit_gains under = stretch(gains, n);
    std::map<std::tuple<int, bool, long>, bit_class> stairs;
    for (int bit = 0; bit < n; bit++) {
        const long height = std::lround(stairs_per_db * to_db(under[bit] + 1e-20));
        bit_class& stair = stairs[{ degrees[bit], is_message.at(bit), height }];
        stair = {
            degrees[bit], stair.gain + under[bit], stair.fraction + 1, is_message[bit]
        };
    }
    for (const auto& [key, stair] : stairs)
        codes.bits.push_back({ stair.degree,
                               stair.gain / stair.fraction,
                               stair.fraction / n,
                               stair.is_message });
    return codes;
}

double message_error_rate(const ensemble& codes, double ebn0_db, int iterations)
{
    in_range("ebn0_db", ebn0_db, -100, highest_ebn0_db);
    in_range("iterations", iterations, 0, 10000);
    const double channel_mean = soft_mean(ebn0_db, codes.rate);
    double mean = 0;
    for (int iteration = 0; iteration < iterations; iteration++)
        mean = next_mean(codes, channel_mean, mean);
    double errors = 0, message = 0;
    for (const auto& bits : codes.bits)
        if (bits.is_message) {
            errors += bits.fraction *
                      error_chance(bits.gain * channel_mean + bits.degree * mean);
            message += bits.fraction;
        }
    return errors / message;
}

double threshold_db(const ensemble& codes, double highest_db)
{
    const auto holds = [&](double db) { return converges(codes, db); };
    return holds(highest_db) ? least_below(highest_db, 2e-4, holds) : INFINITY;
}

} // namespace gr::aofdm::design
