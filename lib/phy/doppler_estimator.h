// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::aofdm::phy {

/// Estimates a channel's Doppler from how fast the magnitudes of its gains change. Their
/// phases are of no use, because each frame has its own.
class doppler_estimator
{
public:
    /// `magnitudes` are the square roots of the carriers' SNRs at sample `time`. Errors
    /// alone make two such lists differ by a mean square of `chance`. `noise` is the
    /// mean noise power behind them.
    void add(const std::vector<float>& magnitudes,
             int64_t time,
             double chance,
             double noise = 1);

    /// The largest Doppler shift of Jakes' model, in cycles for each sample. Until a
    /// change shows above the errors, this is the most that could have gone unseen.
    std::optional<double> doppler() const { return d_doppler; }

    /// The mean SNR over the recent fades.
    double mean_snr() const { return d_power; }

    /// Whether a change has ever shown.
    bool has_moved() const { return d_events > 0; }

private:
    std::vector<float> d_anchor; ///< What later sizes are compared with.
    int64_t d_anchor_time = 0;
    double d_anchor_noise = 1, d_power = 0;
    std::optional<double> d_doppler;
    int d_events = 0;
};

/// The variance of the magnitude of a Rayleigh gain, over its mean power.
inline constexpr double rayleigh_variance = 0.2146;

} // namespace gr::aofdm::phy
