// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/report.h>

#include <optional>

namespace gr::aofdm::link {

/// Gives each `group` of carriers the mean of its SNRs in dB, rounded to a multiple of
/// `step_db` unless that is 0. It scales the gains, and notes the error that this makes.
void quantise(report& csi, double step_db, int group = 1);

/// Gives every carrier the median noise.
void forget_interference(report& csi);

/// Sums up many reports in one.
class report_average
{
public:
    void add(const report& csi);

    /// The mean noise, and gains with the mean SNR. Every frame has a phase and a timing
    /// of its own, so the phases are the last report's, as are its number and time.
    std::optional<report> result() const;

private:
    double d_count = 0;
    report d_last;
    std::vector<double> d_cnr, d_noise;
};

} // namespace gr::aofdm::link
