// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/smoother.h"

#include <Eigen/Core>

namespace gr::aofdm::phy {

/// Follows a channel that fades fast, through one frame.
///
/// It is a Kalman filter on the smoother's polynomials and their velocities. So a carrier
/// in a fade, whose own decisions say nothing, comes out of it with the phase that its
/// neighbours imply.
class kalman_tracker
{
public:
    /// `fitted` has just smoothed `gain`, the mean of `symbols`. `doppler_radians` is the
    /// Doppler in radians a symbol, and `snr` the mean SNR over all fades.
    void begin(const smoother& fitted,
               const std::vector<sample>& gain,
               const std::vector<float>& noise,
               double symbols,
               double doppler_radians,
               double snr);

    /// Each changes `gain`. A carrier's `innovation` is the error that it shows times its
    /// `information`, which is 1 for a symbol of known points.
    void predict(double symbols, std::vector<sample>& gain);
    void update(const std::vector<sample>& innovation,
                const std::vector<float>& information,
                const std::vector<float>& noise,
                std::vector<sample>& gain);

    /// Of the gains' errors, as their mean over each band.
    void variances(std::vector<float>& out) const;

private:
    struct filter {
        const smoother::band* band;
        Eigen::Index terms;
        /// Of the terms and then their velocities. The polynomials are real, so this is
        /// too.
        Eigen::MatrixXd covariance;
        Eigen::VectorXcd velocity;
        Eigen::VectorXd process_noise; ///< What each velocity gains in a symbol.
    };

    void add_change(const filter& f, std::vector<sample>& gain) const;

    std::vector<filter> d_filters;
    /// At most so many terms move. Vectors of that size need no allocation.
    static constexpr int most_terms = 20;
    Eigen::Matrix<std::complex<double>, Eigen::Dynamic, 1, 0, 2 * most_terms> d_step;
};

} // namespace gr::aofdm::phy
