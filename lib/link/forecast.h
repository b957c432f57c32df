// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/outlook.h"
#include "phy/motion_meter.h"

#include <gnuradio/aofdm/link/report.h>

#include <deque>

namespace gr::aofdm::link {

/// Predicts a channel from its reports, and says how far to trust that.
///
/// It is a Wiener filter on the size of each carrier's gain, for Rayleigh fading at the
/// estimated Doppler. The further it looks, the more it falls back on the mean. Its
/// errors are scaled by how wrong its earlier predictions turned out.
class forecaster
{
public:
    void add(const report& csi);

    /// In cycles for each sample; nothing until it can tell.
    std::optional<double> doppler() const { return d_doppler; }

    /// For a frame that is on air from `start` to `end` samples after the last report.
    outlook predict(double start, double end);

private:
    using sizes = std::vector<float>;
    struct snapshot {
        double time;
        sizes values;
        double variance = 0;
    };

    void check_predictions(const snapshot& now);
    bool has_stepped(double power, double fresh);
    snapshot look_ahead(double samples) const;

    phy::motion_meter d_motion;
    std::optional<double> d_doppler;
    std::deque<snapshot> d_history; ///< The newest first.
    std::deque<std::pair<snapshot, snapshot>> d_predictions;

    sizes d_mean;
    double d_power = 0, d_weight = 0, d_drift_db = 0, d_report_error = 0;
    /// Running means of an error's square, and of that of its mean over the carriers;
    /// each relative to what the model expected.
    double d_seen = 1, d_seen_common = 0.4;
};

} // namespace gr::aofdm::link
