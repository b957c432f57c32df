// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/coded_loading.h"
#include "link/motion.h"
#include "link/trend.h"

#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

namespace gr::aofdm::link {

/// What became of the packets since the last frame: the `outcome` message.
struct outcome {
    int user = 0;
    int frame = 0;
    int64_t time = 0;
    int64_t delivered = 0, lost = 0;
    int64_t bytes = 0; ///< Of those delivered.
};

/// Turns one user's reports into allocations. It follows each carrier's trend, fits the
/// frame's length and the margin to how fast the channel moves, and trims the margin by
/// the packets that get lost.
class rate_controller
{
public:
    /// Both \throw std::invalid_argument naming the option that is out of range.
    rate_controller(phy::numerology shape, const loader_options& options);
    void set_options(const loader_options& options);
    const loader_options& options() const { return d_options; }

    /// `delay` is how many samples old the report is known to be.
    /// \throws std::invalid_argument if it is not a report for this numerology.
    coded_allocation update(const report& csi, int64_t delay);

    void update(const outcome& result);

private:
    int frame_symbols_for(std::optional<double> speed) const;


    phy::numerology d_shape;
    loader_options d_options;
    motion_meter d_motion;
    trend_filter d_trend;
    int d_frame_symbols = 0; ///< The last choice.
    double d_trim_db = 0;
};

} // namespace gr::aofdm::link
