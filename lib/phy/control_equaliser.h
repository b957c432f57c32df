// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/kalman_tracker.h"
#include "phy/ls_channel_estimator.h"

namespace gr::aofdm::phy {

/// Equalises the QPSK of a header or its extension, from the training before it. Where
/// the channel would change too much meanwhile, `kalman_tracker` follows it by soft
/// decisions.
class control_equaliser
{
public:
    explicit control_equaliser(const numerology& numerology);

    /// For so many `symbols`, the first of them at `time`.
    void start(const ls_channel_estimator& training, double time, int symbols);

    /// Smoothed, for each used carrier. After `start` it is still the training's mean.
    const std::vector<sample>& gain() const { return d_mean_gain; }

    /// Scales the data carriers of the next symbol, whose pilots have these `signs`.
    /// Returns the SNR of each.
    const float* equalise(sample* row, const uint8_t* signs);

    bool is_tracking() const { return d_is_tracking; }

private:
    void learn_speed(const ls_estimate& training);
    void replay(const ls_channel_estimator& training, double time);
    void set_coefficients();

    const size_t d_count;
    const double d_symbol_samples;
    smoother d_smoother;
    kalman_tracker d_tracker;
    bool d_is_tracking = false;
    double d_power = 0; ///< The mean square of the gains.
    /// Over the recent trainings: that, the mean square of a gain's change in a symbol,
    /// and the weights of those means.
    double d_mean_power = 0, d_speed = 0, d_trainings = 0, d_weight = 0;

    std::vector<sample> d_mean_gain, d_gain, d_inverse, d_innovation;
    std::vector<float> d_noise, d_snr, d_variance, d_information;
};

} // namespace gr::aofdm::phy
