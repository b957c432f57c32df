// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/profiles.h"

namespace gr::aofdm::channels {


/// One random draw of a multipath channel, as a function of time.
/// Each path is a sum of waves from all directions, which gives Jakes' Doppler spectrum.
class fading : public impulse_response
{
public:
    fading(const std::vector<path>& paths, uint64_t seed);

    /// A cycle is a period of the largest Doppler shift. Paths between two samples are
    /// interpolated, which delays them all by 7 samples.
    void taps(double cycles, complex_vector& out) const override;

    size_t length() const override { return d_length; }
    double mean_power(const std::vector<double>& /* frequencies */) const override
    {
        return d_mean_power;
    }

private:
    struct ray {
        double direct, direct_shift;
        complex_vector waves;
        std::vector<double> shifts; ///< Of each wave, as a fraction of the largest.
        size_t first_tap;
        std::vector<double> pulse;
    };
    std::vector<ray> d_rays;
    size_t d_length = 0;
    double d_mean_power = 0;
};

} // namespace gr::aofdm::channels
