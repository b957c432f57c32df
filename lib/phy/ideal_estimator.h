// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/cell_estimator.h"

#include <Eigen/Core>

#include <functional>

namespace gr::aofdm::phy {

/// Ideal CSI, as a yardstick: it is told the channel's true gains.
///
/// The demodulator's window and mixer turn those by a phase that is linear in the carrier
/// and in time. Only these four numbers, and the noise, come from the samples.
class ideal_estimator : public cell_estimator
{
public:
    /// The gain of each data carrier, at a time in samples.
    using response = std::function<std::vector<std::complex<double>>(double)>;

    ideal_estimator(const numerology& numerology,
                    channel_history& history,
                    response truth);

    void begin(const received_frame& f) override;
    int segment_symbols(int first) const override;
    void estimate(int first, const sample* cells) override;
    modulation::channel_estimate at(int symbol) override;
    modulation::channel_estimate end() override;

private:
    void set_gains(double symbol);
    void learn(const sample* seen, size_t spacing, double symbol, double weight);

    const numerology d_numerology;
    channel_history& d_history;
    const response d_truth;
    const std::vector<sample> d_training;

    pilot_grid d_grid;
    int d_symbols = 0;
    double d_payload_time = 0; ///< The middle of the payload's first window.
    /// Carrier k of symbol t is turned by `d_turn` . (1, k, t, k t) radians. It solves
    /// the normal equations that follow.
    Eigen::Vector4d d_turn, d_evidence;
    Eigen::Matrix4d d_information;
    std::vector<sample> d_gain, d_row;
    std::vector<float> d_zeros, d_magnitudes;
};

} // namespace gr::aofdm::phy
