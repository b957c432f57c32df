// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <vector>

namespace gr::aofdm::phy {

/// Takes noise out of a channel estimate, because a short channel is smooth in frequency.
///
/// With its mean delay removed, each band of up to 64 carriers is fitted by a polynomial.
/// Mallows' Cp picks the degree, so a channel that isn't smooth is left as it is.
class smoother
{
public:
    /// The carriers' numbers, in any order. All other arrays follow that order.
    explicit smoother(const std::vector<int>& carriers);

    /// Smooths `gain`, whose errors have `noise[k] / symbols` as their variance.
    void fit(sample* gain, const float* noise, float symbols);

    /// Smooths a change to the gains as the last `fit` did the gains themselves.
    void smooth_change(sample* change);

    static constexpr size_t widest = 64;

    struct band {
        std::vector<int> members; ///< Places in the caller's arrays, by frequency.
        std::vector<float> carriers;
        std::vector<float> by_degree, by_carrier; ///< The orthonormal polynomials.
        std::vector<sample> ramp;                 ///< The mean delay.
        std::vector<float>
            trust = {}; ///< 1, or less on a carrier that is unusually noisy.
        size_t terms = 0;
    };

    const std::vector<band>& bands() const { return d_bands; }

private:
    static band make_band(std::vector<int> members, const std::vector<int>& carriers);
    static void find_ramp(band& b, const sample* gain, const float* noise);
    static void fit_band(band& b, sample* gain, const float* noise, float symbols);

    std::vector<band> d_bands;
};

} // namespace gr::aofdm::phy
