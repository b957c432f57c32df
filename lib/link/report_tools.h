// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/report.h>

#include <optional>

namespace gr::aofdm::link {

/// Rounds each carrier's SNR to a multiple of `step_db`, by scaling its gain.
void quantise(report& csi, double step_db);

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
