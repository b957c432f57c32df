// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::aofdm::coded_loading {

/// Above 100 dB a report means nothing.
inline constexpr double highest_cnr = 1e10;

/// What is expected of a channel while an allocation is in use.
struct csi_prediction {
    /// Each carrier's SNR at power 1.
    std::vector<double> cnr;
    /// The square root of a carrier's SNR is off by an error whose variance is `absolute`
    /// plus `relative` times that SNR. The defaults are those of a still channel.
    double absolute = 0.004, relative = 4e-5;
    /// The fraction of each variance that the carriers have in common, and that coding
    /// across them therefore can't average away.
    double absolute_common = 0.1, relative_common = 1;
    /// Interleaving over time divides the first of those by this.
    double time_diversity = 1;

    double variance(double snr) const { return absolute + relative * snr; }
    /// For a word of the payload; and for the header, which is not interleaved.
    double common_variance(double snr) const
    {
        return absolute * absolute_common / time_diversity +
               relative * relative_common * snr;
    }
    double instant_variance(double snr) const
    {
        return absolute * absolute_common + relative * relative_common * snr;
    }
};

/// How far below the expected information to aim.
struct backoff {
    double deviations; ///< Of a Gaussian.
    double loss;       ///< The chance that the information turns out lower still.
    /// What it delivers is what a rate so many deviations below the expected information
    /// would, less this fraction.
    double charged_deviations, cost;
};

/// Those worth trying for the most goodput with so many `transmissions` of a word; or,
/// above 0, the one for `target_loss`. Their deviations ascend.
std::vector<backoff> backoffs_for(double target_loss, int transmissions = 1);

} // namespace gr::aofdm::coded_loading
