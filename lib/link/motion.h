// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/report.h>

#include <optional>

namespace gr::aofdm::link {

/// Estimates how fast a channel changes, from the magnitudes in its reports.
class motion_meter
{
public:
    void add(const report& csi);

    /// The RMS change of |gain| in one sample, relative to the RMS gain. Until a change
    /// shows above the noise, this is the most that could have gone unseen.
    std::optional<double> speed() const { return d_speed; }

    /// Whether a change has ever shown above the noise.
    bool has_moved() const { return d_measured; }

private:
    std::optional<report> d_anchor; ///< The report that others are compared with.
    std::optional<double> d_speed;
    bool d_measured = false;
};

} // namespace gr::aofdm::link
