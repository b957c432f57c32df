// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/equaliser.h"

#include "phy/sequences.h"

#include <volk/volk.h>

#include <numeric>
#include <utility>

namespace gr::aofdm::phy {
namespace {

constexpr int longest_segment = 16;

/// How far a gain is taken to wander in one symbol, over the carrier's noise. The filter
/// then remembers some 50 symbols, which costs a still channel under 0.1 dB.
double T(const char* n, double d) { return getenv(n) ? atof(getenv(n)) : d; }
const float wander = T("WA", 0.0015F);

// Noise powers in lattice units. Below the first, decisions are so sure that their
// residual is the noise. Above the second, they say nothing about a dense constellation.
constexpr float sure_below = 0.25F, useless_above = 1;

} // namespace

equaliser::equaliser(const numerology& shape)
    : d_count(shape.data_carriers().size()),
      d_smoother(shape.data_carriers()),
      d_decisions(d_count),
      d_training(known_symbol(shape, 1)),
      d_symbol_samples(shape.symbol_samples()),
      d_carriers(d_count),
      d_change(d_count),
      d_inverse(d_count),
      d_rows(longest_segment * padded(d_count)),
      d_acceleration(d_count),
      d_snr(d_count),
      d_sizes(d_count),
      d_measured(d_count)
{
}

void equaliser::begin(const received_frame& f)
{
    d_frame = f;
    d_symbol = 0;
    d_symbols = f.has_payload() ? f.head.symbols : 0;

    const auto symbols = static_cast<float>(f.training_symbols);
    for (size_t k = 0; k < d_count; k++)
        d_measured[k] = { f.noise[k], static_cast<float>(f.noise_samples) };
    d_history.add(d_measured);
    d_history.estimate(d_noise);
    d_measured.assign(d_count, {});
    d_gain = f.gain;
    d_smoother.fit(d_gain.data(), d_noise.data(), symbols);
    d_end_time = f.time;
    d_behind = symbols / 2;
    for (carrier& c : d_carriers)
        c = { 0, 0, 0, 1 / symbols };
    measure_motion();
    if (d_symbols == 0)
        return;

    const allocation& plan = f.map->plan();
    for (size_t k = 0; k < d_count; k++) {
        const modulation::qam shape{ f.message_bits(plan.user[k]) > 0 ? plan.bits[k]
                                                                      : 0 };
        d_carriers[k] = { shape.bits ? static_cast<float>(std::sqrt(plan.power[k])) : 0,
                          static_cast<float>(shape.unit()),
                          static_cast<float>(std::min(shape.bits, 2)),
                          1 / symbols };
        d_decisions.real_top[k] = static_cast<float>(shape.real_levels() - 1);
        d_decisions.imag_top[k] = static_cast<float>(shape.imag_levels() - 1);
    }
    fit_to_motion(
        std::transform_reduce(d_sizes.begin(), d_sizes.end(), d_sizes.begin(), 0.0F) /
        static_cast<float>(d_count));
    set_coefficients();
}

/// `power` is the mean SNR.
void equaliser::fit_to_motion(float power)
{
    const double turn = d_motion.has_moved() ? two_pi * doppler() * d_symbol_samples : 0;
    static const double AG = T("AG", 0.5), SG = T("SG", 0.05), MV = T("MV", 1e-5);
    const auto speed = static_cast<float>(turn * turn / 2 * power);
    d_agility = speed > MV ? static_cast<float>(AG * speed * turn) : 0;
    // Within a segment a gain is taken to stand still.
    d_segment = longest_segment;
    while (d_segment > 2 && speed * static_cast<float>(d_segment * d_segment) / 12 > SG)
        d_segment /= 2;
    d_velocity.assign(d_count, 0);
    for (carrier& c : d_carriers)
        c.velocity_variance = d_agility > 0 ? speed : 0;
}

void equaliser::measure_motion()
{
    float variance = 0;
    for (size_t k = 0; k < d_count; k++) {
        d_sizes[k] = std::sqrt(std::norm(d_gain[k]) / d_noise[k]);
        variance += std::min(d_carriers[k].variance, 0.3F);
    }
    const double before_end = d_frame.head.symbols - d_symbol + d_behind;
    d_motion.add(d_sizes,
                 d_end_time - std::llround(before_end * d_symbol_samples),
                 0.4 * variance / static_cast<double>(d_count));
    d_next_measure = d_symbol + (d_agility > 0 ? 32 : 128);
}

void equaliser::move_on(float symbols)
{
    for (carrier& c : d_carriers) {
        const float gained = d_agility * symbols;
        c.variance += symbols * (wander + 2 * c.covariance +
                                 symbols * (c.velocity_variance + gained / 3));
        c.covariance += symbols * (c.velocity_variance + gained / 2);
        c.velocity_variance += gained;
    }
    if (d_agility == 0)
        return;
    for (size_t k = 0; k < d_count; k++)
        d_gain[k] += d_velocity[k] * symbols;
    set_coefficients();
}

/// `pull` is the error that a measurement shows, times its `information`.
void equaliser::correct(size_t k, sample pull, float information)
{
    carrier& c = d_carriers[k];
    const float kept = 1 / (1 + c.variance * information);
    c.velocity_variance -= c.covariance * c.covariance * information * kept;
    c.variance *= kept;
    c.covariance *= kept;
    d_change[k] = pull * c.variance;
    d_acceleration[k] = pull * c.covariance;
}

int equaliser::segment_symbols() const
{
    return std::min(d_segment, d_symbols - d_symbol);
}

int equaliser::segment_data_symbols() const
{
    const int period = d_symbols ? d_frame.map->plan().training_period : 0;
    return data_symbols_in(d_symbol + segment_symbols(), period) -
           data_symbols_in(d_symbol, period);
}

void equaliser::set_coefficients()
{
    for (size_t k = 0; k < d_count; k++) {
        const carrier& c = d_carriers[k];
        if (c.amplitude == 0) { // All that it holds is noise.
            d_inverse[k] = d_snr[k] = 0;
            d_decisions.to_lattice[k] = 1 / std::sqrt(d_noise[k]);
            d_decisions.noise[k] = 1;
            continue;
        }
        const float power = std::norm(d_gain[k]) + 1e-6F * d_noise[k];
        d_inverse[k] = std::conj(d_gain[k]) * (1 / (power * c.amplitude));
        d_snr[k] = power / d_noise[k] * c.amplitude * c.amplitude;
        d_decisions.to_lattice[k] = d_inverse[k] * (1 / c.unit);
        d_decisions.noise[k] = 1 / (d_snr[k] * c.unit * c.unit);
    }
}

void equaliser::learn_from_data(size_t symbols)
{
    auto& d = d_decisions;
    d.measure(d_rows.data(), symbols);
    const auto count = static_cast<float>(symbols);
    for (size_t k = 0; k < d_count; k++) {
        carrier& c = d_carriers[k];
        d_change[k] = d_acceleration[k] = 0;
        if (c.amplitude == 0 || d.noise[k] < sure_below) {
            auto& m = d_measured[k];
            m.samples += count;
            m.power +=
                (d.residual[k] / d.noise[k] * d_noise[k] - count * m.power) / m.samples;
        }
        if (c.amplitude == 0 || (d.real_top[k] > 1 && d.noise[k] > useless_above))
            continue;
        // Doubt about the points takes this share of the information away (Louis, 1982).
        const float lost =
            std::min(2 * d.doubt[k] / (count * c.axes * d.noise[k]), 0.95F);
        const float scale = c.amplitude * c.amplitude * c.unit * c.unit;
        correct(k, d_gain[k] * d.gain_error[k] * scale, (1 - lost) * d.energy[k] * scale);
    }
    apply_change(false);
}

void equaliser::learn_from_training(const sample* cells)
{
    for (size_t k = 0; k < d_count; k++)
        correct(k, cells[k] * std::conj(d_training[k]) - d_gain[k], 1);
    apply_change(true);
}

/// Only training holds a silent carrier in place.
void equaliser::apply_change(bool is_for_all)
{
    const auto apply =
        [&](std::vector<sample>& change, std::vector<sample>& to, bool all) {
            d_smoother.smooth_change(change.data());
            for (size_t k = 0; k < d_count; k++)
                if (all || d_carriers[k].amplitude > 0)
                    to[k] += change[k];
        };
    apply(d_change, d_gain, is_for_all);
    if (d_agility > 0)
        apply(d_acceleration, d_velocity, false);
    set_coefficients();
}

void equaliser::equalise(const sample* cells, sample* points, float* snr)
{
    const int symbols = segment_symbols();
    const float to_middle = static_cast<float>(symbols) / 2;
    move_on(std::exchange(d_behind, to_middle) + to_middle);
    size_t rows = 0;
    for (int i = 0; i < symbols; i++) {
        const sample* row = cells + i * d_count;
        if (is_erased(row, d_count))
            continue;
        if (d_frame.is_training(d_symbol + i))
            learn_from_training(row);
        else
            std::copy_n(row, d_count, &d_rows[rows++ * padded(d_count)]);
    }
    if (rows > 0)
        learn_from_data(rows);

    for (int i = 0; i < symbols; i++, cells += d_count) {
        if (d_frame.is_training(d_symbol + i))
            continue;
        volk_32fc_x2_multiply_32fc_u(points, cells, d_inverse.data(), d_count);
        points += d_count;
        snr = is_erased(cells, d_count) ? std::fill_n(snr, d_count, 0.0F)
                                        : std::copy(d_snr.begin(), d_snr.end(), snr);
    }
    d_symbol += symbols;
    if (d_symbol >= d_next_measure || d_symbol == d_symbols)
        measure_motion();
}

void equaliser::end()
{
    for (size_t k = 0; k < d_count; k++) // Rounding alone may leave no residual at all.
        d_measured[k].power = std::max(d_measured[k].power, d_noise[k] / 10);
    d_history.add(d_measured);
    d_history.estimate(d_noise);
}

} // namespace gr::aofdm::phy
