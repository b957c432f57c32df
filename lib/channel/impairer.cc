// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/impairer.h"

#include <algorithm>

namespace gr::aofdm::channels {

impairer::events::events(double per_sample, int length, uint64_t seed)
    : d_per_sample(per_sample), d_length(length), d_random(seed)
{
    draw();
}

void impairer::events::draw()
{
    const double wait = -std::log1p(-d_random.uniform()) / (d_per_sample + 1e-300);
    d_until_over = std::llround(std::min(wait, 1e18)) + d_length;
}

bool impairer::events::step()
{
    const bool is_on = --d_until_over < d_length;
    if (d_until_over == 0)
        draw();
    return is_on;
}

impairer::impairer(const impairments& options,
                   double sample_rate,
                   double power,
                   uint64_t seed)
    : d_options(options),
      d_sample_rate(sample_rate),
      d_power(power),
      d_jitter(~seed + 1),
      d_pulse_noise(~seed + 2),
      d_pulses(options.pulses_per_second / sample_rate, options.pulse_samples, ~seed + 3),
      d_gain_steps(options.gain_steps_per_second / sample_rate, 1, ~seed + 4),
      d_drops(options.drops_per_second / sample_rate, options.drop_samples, ~seed + 5)
{
}

const sample* impairer::transmit(const sample* samples, size_t count)
{
    if (!d_options.clip_db)
        return samples;
    const auto ceiling = static_cast<float>(d_power * from_db(*d_options.clip_db));
    d_work.assign(samples, samples + count);
    for (sample& x : d_work)
        if (std::norm(x) > ceiling)
            x *= std::sqrt(ceiling / std::norm(x));
    return d_work.data();
}

void impairer::add_interference(std::vector<sample>& samples)
{
    if (d_options.tone_db) {
        const auto amplitude =
            static_cast<float>(std::sqrt(d_power * from_db(*d_options.tone_db)));
        const double step = d_options.tone_hz / d_sample_rate;
        for (sample& x : samples) {
            x += std::polar(amplitude, static_cast<float>(two_pi * d_tone_phase));
            d_tone_phase += step - (d_tone_phase > 0.5) + (d_tone_phase < -0.5);
        }
    }
    if (d_pulses.are_possible()) {
        const double power = d_power * from_db(d_options.pulse_db);
        for (sample& x : samples)
            if (d_pulses.step())
                d_pulse_noise.add(&x, 1, power);
    }
}

/// The receiver, from its mixer to its converter.
void impairer::convert(std::vector<sample>& samples)
{
    const auto& o = d_options;
    if (o.iq_gain_db != 0 || o.iq_phase_degrees != 0 || o.dc_db) {
        const sample q = phasor(o.iq_phase_degrees / 360) *
                         static_cast<float>(from_db(o.iq_gain_db / 2));
        const sample dc =
            phasor(0.1) *
            static_cast<float>(o.dc_db ? std::sqrt(d_power * from_db(*o.dc_db)) : 0);
        for (sample& x : samples)
            x = sample(x.real(), x.imag() * q.real() + x.real() * q.imag()) + dc;
    }
    if (d_gain_steps.are_possible()) {
        const auto low = static_cast<float>(from_db(-o.gain_step_db / 2));
        for (sample& x : samples)
            if (d_is_stepped_down ^= d_gain_steps.step())
                x *= low;
    }
    if (o.sample_bits > 0) {
        const auto steps = static_cast<float>(1 << (o.sample_bits - 1));
        auto* parts = reinterpret_cast<float*>(samples.data());
        for (size_t i = 0; i < 2 * samples.size(); i++)
            parts[i] = std::rint(std::clamp(parts[i] * steps, -steps, steps - 1)) / steps;
    }
}

void impairer::receive(std::vector<sample>& samples)
{
    add_interference(samples);
    if (d_options.phase_noise_hz > 0) {
        // A Wiener process gains 2 pi times its linewidth in variance, in each second.
        d_work.assign(samples.size(), 0);
        d_jitter.add(d_work.data(),
                     d_work.size(),
                     2 * d_options.phase_noise_hz / (two_pi * d_sample_rate));
        for (size_t i = 0; i < samples.size(); i++) {
            d_phase += double{ d_work[i].real() } - (d_phase > 0.5) + (d_phase < -0.5);
            samples[i] *= std::polar(1.0F, static_cast<float>(two_pi * d_phase));
        }
    }
    convert(samples);
    if (d_drops.are_possible()) {
        size_t kept = 0;
        for (const sample x : samples)
            if (!d_drops.step())
                samples[kept++] = x;
        samples.resize(kept);
    }
}

} // namespace gr::aofdm::channels
