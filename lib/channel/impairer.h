// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/noise.h"

#include <gnuradio/aofdm/channel/settings.h>

namespace gr::aofdm::channels {

/// Applies `impairments`. The output depends on the seed alone, however the stream is
/// cut.
class impairer
{
public:
    /// `power` is the transmitter's mean.
    impairer(const impairments& options, double sample_rate, double power, uint64_t seed);

    /// Returns `samples`, or a clipped copy that lasts until the next call.
    const sample* transmit(const sample* samples, size_t count);

    /// It may remove some.
    void receive(std::vector<sample>& samples);

private:
    /// Poisson events, each of which lasts a while.
    class events
    {
    public:
        events(double per_sample, int length, uint64_t seed);
        bool are_possible() const { return d_per_sample > 0; }
        /// Whether one covers the next sample.
        bool step();

    private:
        void draw();

        double d_per_sample;
        int d_length;
        random_source d_random;
        int64_t d_until_over = 0;
    };

    void add_interference(std::vector<sample>& samples);
    void convert(std::vector<sample>& samples);

    impairments d_options;
    double d_sample_rate, d_power;
    white_noise d_jitter, d_pulse_noise;
    events d_pulses, d_gain_steps, d_drops;
    double d_phase = 0, d_tone_phase = 0; ///< In turns.
    bool d_is_stepped_down = false;
    std::vector<sample> d_work;
};

} // namespace gr::aofdm::channels
