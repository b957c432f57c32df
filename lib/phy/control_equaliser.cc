// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/control_equaliser.h"
#include "phy/received_frame.h"

namespace gr::aofdm::phy {
namespace {

/// The error, over the gains' power, that makes QPSK worth tracking: -10 dB.
constexpr double harmful_change = 0.1;
/// So many known symbols give the tracker its velocities.
constexpr int replayed_symbols = 5;

} // namespace

control_equaliser::control_equaliser(const numerology& numerology)
    : d_count(numerology.data_carriers().size()),
      d_symbol_samples(numerology.symbol_samples()),
      d_smoother(numerology.used_carriers()),
      d_inverse(d_count),
      d_innovation(numerology.used_carriers().size()),
      d_snr(d_count),
      d_information(d_innovation.size())
{
}

void control_equaliser::learn_speed(const ls_estimate& training)
{
    // A trend's variance falls with the spread of its times, and its square's with the
    // square.
    const double spread = training.time_spread / (d_symbol_samples * d_symbol_samples);
    const auto carriers = static_cast<double>(training.gain.size());
    d_trainings = std::min(d_trainings + 1, 16.0);
    const double chance = 1 + 2 / std::sqrt(carriers * d_trainings);
    d_power = 0;
    for (const sample gain : training.gain)
        d_power += std::norm(gain) / carriers;
    const double speed = (training.trend_ratio - chance) / spread * d_power /
                         training.mean_snr,
                 weight = std::pow(std::min(spread, 400.0), 2);
    if (!std::isfinite(speed))
        return;
    d_weight += weight - d_weight / 16;
    d_speed += (speed - d_speed) * weight / d_weight;
    d_mean_power += (d_power - d_mean_power) / d_trainings;
}

void control_equaliser::start(const ls_channel_estimator& training,
                              double time,
                              int symbols)
{
    const ls_estimate& known = training.result();
    learn_speed(known);
    d_noise = known.noise;
    d_gain = known.gain;
    d_smoother.fit(d_gain.data(), d_noise.data(), static_cast<float>(known.symbols));
    d_mean_gain = d_gain;
    d_variance.assign(d_gain.size(), 0);
    const double reach = (time - known.time) / d_symbol_samples + symbols - 1;
    d_is_tracking = symbols > 0 && d_speed * reach * reach > harmful_change * d_power;
    if (d_is_tracking)
        replay(training, time);
    set_coefficients();
}

void control_equaliser::replay(const ls_channel_estimator& training, double time)
{
    const ls_estimate& known = training.result();
    const int first = std::max(known.symbols - replayed_symbols, 0);
    d_gain.assign(training.row(first), training.row(first) + d_gain.size());
    d_smoother.fit(d_gain.data(), d_noise.data(), 1);
    // The training's common rate has taken up to half of the change.
    const double snr = std::max(d_mean_power / mean_of(d_noise), 0.1),
                 radians = std::min(std::sqrt(3 * d_speed / d_mean_power), 0.3);
    d_tracker.begin(d_smoother, d_gain, d_noise, 1, radians, snr);
    d_information.assign(d_gain.size(), 1);
    for (int i = first + 1; i < known.symbols; i++) {
        d_tracker.predict((training.time(i) - training.time(i - 1)) / d_symbol_samples,
                          d_gain);
        std::transform(d_gain.begin(),
                       d_gain.end(),
                       training.row(i),
                       d_innovation.begin(),
                       [](sample gain, sample seen) { return seen - gain; });
        d_tracker.update(d_innovation, d_information, d_noise, d_gain);
    }
    d_tracker.predict((time - training.time(known.symbols - 1)) / d_symbol_samples,
                      d_gain);
}

void control_equaliser::set_coefficients()
{
    if (d_is_tracking)
        d_tracker.variances(d_variance);
    for (size_t k = 0; k < d_count; k++) {
        const float power = std::norm(d_gain[k]) + 1e-6F * d_noise[k];
        d_inverse[k] = std::conj(d_gain[k]) / power;
        d_snr[k] = power / (d_noise[k] + d_variance[k]);
    }
}

const float* control_equaliser::equalise(sample* row, const uint8_t* signs)
{
    if (d_is_tracking)
        set_coefficients();
    for (size_t k = 0; k < d_count; k++)
        row[k] *= d_inverse[k];
    if (!d_is_tracking)
        return d_snr.data();

    for (size_t k = 0; k < d_count; k++) {
        constexpr float level = 0.70710678F;
        const auto soft = [&](float x) {
            return level * std::tanh(2 * level * d_snr[k] * x);
        };
        const sample point(soft(row[k].real()), soft(row[k].imag()));
        // The likelihood's gradient, and a fit to the Fisher information that unknown
        // QPSK
        // has on its phase. It has more on the magnitude, which is scaled down to that.
        const sample score = row[k] * std::conj(point) - 1.0F;
        const float known = 1 - 10 / (d_snr[k] * d_snr[k] + 10);
        d_innovation[k] =
            d_gain[k] * sample(score.real() * std::sqrt(known), score.imag());
        d_information[k] = known;
    }
    for (size_t k = d_count; k < d_gain.size(); k++)
        d_innovation[k] = (*signs++ ? -row[k] : row[k]) - d_gain[k];
    if (!is_erased(row, d_count))
        d_tracker.update(d_innovation, d_information, d_noise, d_gain);
    d_tracker.predict(1, d_gain);
    return d_snr.data();
}

} // namespace gr::aofdm::phy
