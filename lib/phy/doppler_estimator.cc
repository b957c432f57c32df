// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/doppler_estimator.h"

#include "support/numbers.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::phy {
namespace {

/// A relative change of less than this power may be the radio's own drift.
constexpr double least_change = 0.004;

/// One measurement can move the estimate by no more than this factor, so that a step in
/// the level doesn't pass for motion.
constexpr double largest_step = 3;

/// An SNR of 200 dB. Sums of the squares of far more would overflow.
constexpr float largest_magnitude = 1e10F;

} // namespace

void doppler_estimator::add(const std::vector<float>& magnitudes,
                            int64_t time,
                            double chance,
                            double noise)
{
    // One broken frame must not spoil the estimate for good.
    const auto is_sane = [](float x) { return x < largest_magnitude; };
    if (!std::all_of(magnitudes.begin(), magnitudes.end(), is_sane) ||
        !(chance > 0 && std::isfinite(chance)))
        return;
    if (d_anchor.size() != magnitudes.size() || time <= d_anchor_time) {
        d_anchor = magnitudes;
        d_anchor_time = time;
        d_anchor_noise = noise;
        return;
    }
    // Fading changes both the SNRs and the gains. An AGC changes only the gains, and a
    // step in the noise only the SNRs.
    const auto scale = static_cast<float>(std::sqrt(noise / d_anchor_noise));
    float change = 0, gain_change = 0, power = 0;
    const float *now = magnitudes.data(), *before = d_anchor.data();
#pragma omp simd reduction(+ : change, gain_change, power)
    for (size_t k = 0; k < magnitudes.size(); k++) {
        change += (now[k] - before[k]) * (now[k] - before[k]);
        gain_change += (scale * now[k] - before[k]) * (scale * now[k] - before[k]);
        power += now[k] * before[k];
    }
    const auto count = static_cast<double>(magnitudes.size());
    if (d_events == 0)
        d_power = power / count + chance;

    // Magnitudes correlate as J0(x)^2, or about exp(-x^2 / 2), for a turn of x radians.
    const auto doppler_for = [&](double mean_square) {
        const double lost =
            std::min(mean_square / (2 * rayleigh_variance * d_power), 0.9);
        return std::sqrt(-2 * std::log1p(-lost)) / two_pi /
               static_cast<double>(time - d_anchor_time);
    };
    const double real = std::max(std::min(change, gain_change) / count - chance, 0.0);
    const double visible = std::max(least_change * d_power, 6 * chance);
    if (real < visible) {
        // A flat channel's magnitude rests a while on each peak.
        d_doppler = has_moved() ? std::min(*d_doppler, 4 * doppler_for(visible))
                                : doppler_for(real + chance);
        return;
    }
    d_events = std::min(d_events + 1, 8);
    const double weight = 1.0 / d_events;
    const double measured = doppler_for(real),
                 known = d_doppler > 0 ? *d_doppler : measured;
    d_doppler = known * std::min(1 + weight * (measured / known - 1), largest_step);
    d_power += weight * (std::min(power / count + chance, 30 * d_power) - d_power);
    d_anchor = magnitudes;
    d_anchor_time = time;
    d_anchor_noise = noise;
}

} // namespace gr::aofdm::phy
