// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/noise_estimate.h"
#include "phy/symbol_reader.h"

#include <Eigen/Core>

namespace gr::aofdm::phy {

/// What the known symbols at the start of a frame tell, for each used carrier.
struct ls_estimate {
    std::vector<sample> gain; ///< At `time`, and not yet smoothed.
    std::vector<noise_measurement> measured_noise;
    std::vector<float> noise; ///< Pooled.
    int symbols = 0;
    double time = 0; ///< The middle of the symbols, in samples.
    /// How fast the carriers turn, for each sample: by the carrier offset that is left,
    /// and by the clock offset.
    phase_ramp rate;
    Eigen::Matrix2d rate_covariance = Eigen::Matrix2d::Zero(); ///< Of phase and slope.
};

/// Estimates the channel, the noise and both offsets from symbols whose content is known.
/// The header and map join in once they are decoded, so training costs little air time.
class ls_channel_estimator
{
public:
    explicit ls_channel_estimator(const numerology& numerology);

    /// Drops all symbols, and the rates found from them.
    void clear();

    /// `received` is the window at `time`, and `sent` its carriers, each of magnitude 1.
    void add(const sample* received, const sample* sent, double time);

    /// Needs two symbols. It starts from the last result, so call it as they come in.
    void solve();

    const ls_estimate& result() const { return d_result; }

private:
    void average();
    void improve_rates();

    size_t d_count, d_periods;
    double d_slope_variance; ///< What is known of the clock offset beforehand.
    std::vector<float> d_carriers;
    std::vector<sample> d_rows, d_turned, d_trend;
    std::vector<double> d_times;
    ls_estimate d_result;
};

} // namespace gr::aofdm::phy
