// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/qam.h"

#include <vector>

namespace gr::aofdm::modulation {

/// The exact bit error rate of uncoded QAM in white noise.
class error_curve
{
public:
    explicit error_curve(qam constellation);

    double ber_at(double snr) const;

    /// For `ber` below 1/2.
    double snr_for(double ber) const;

private:
    double d_unit;
    /// What it adds to the rate when the noise passes the 1st, 2nd, ... boundary.
    std::vector<double> d_weights;
};

} // namespace gr::aofdm::modulation
