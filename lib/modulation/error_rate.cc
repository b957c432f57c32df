// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/error_rate.h"

#include <boost/math/tools/roots.hpp>

#include <bitset>

namespace gr::aofdm::modulation {

error_curve::error_curve(qam constellation)
    : d_unit(constellation.unit()), d_weights(constellation.real_levels() - 1)
{
    const auto wrong_bits = [](int sent, int seen) {
        return static_cast<double>(
            std::bitset<32>(sent ^ sent >> 1 ^ seen ^ seen >> 1).count());
    };
    // Noise of the other sign does the same, hence the 2.
    for (const int levels : { constellation.real_levels(), constellation.imag_levels() })
        for (int sent = 0; sent < levels; sent++)
            for (int seen = sent + 1; seen < levels; seen++)
                d_weights[seen - sent - 1] +=
                    2 * (wrong_bits(sent, seen) - wrong_bits(sent, seen - 1)) /
                    (levels * constellation.bits);
}

double error_curve::ber_at(double snr) const
{
    const double half_step = d_unit * std::sqrt(snr);
    double ber = 0;
    for (size_t i = 0; i < d_weights.size(); i++) {
        const double beyond = std::erfc(static_cast<double>(2 * i + 1) * half_step) / 2;
        if (beyond <= 1e-17 * ber)
            break;
        ber += d_weights[i] * beyond;
    }
    return ber;
}

double error_curve::snr_for(double ber) const
{
    const auto excess = [&](double snr) { return std::log(ber_at(snr) / ber); };
    const double high = (1 - std::log(ber)) / (d_unit * d_unit);
    uintmax_t most_steps = 200;
    return boost::math::tools::toms748_solve(
               excess,
               0.0,
               high,
               boost::math::tools::eps_tolerance<double>(48),
               most_steps)
        .second;
}

} // namespace gr::aofdm::modulation
