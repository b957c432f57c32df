// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/report.h>

namespace gr::aofdm::link {

/// Follows each carrier's sqrt(cnr) and its slope, with an alpha-beta filter.
/// Phases are of no use here, because each frame has its own.
class trend_filter
{
public:
    void add(const report& csi);

    /// The SNR of each carrier, `samples` after the last report, if its trend goes on.
    /// It looks no further ahead than a few times the spacing of the reports.
    std::vector<double> predict(double samples) const;

private:
    int64_t d_time = 0;
    double d_spacing = 0;
    std::vector<double> d_size, d_slope;
};

} // namespace gr::aofdm::link
