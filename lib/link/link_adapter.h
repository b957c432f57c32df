// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coded_loading/coded_loader.h"
#include "link/channel_predictor.h"
#include "link/frame_length_controller.h"
#include "link/outer_loop.h"

#include <chrono>
#include <memory>

namespace gr::aofdm::link {

/// Turns one user's reports into allocations. It predicts the channel, fits the frames to
/// how fast that moves, picks a way to load that meets the deadline, and trims the margin
/// by the packets that get lost.
class link_adapter
{
public:
    /// Both \throw std::invalid_argument naming the option that is out of range.
    link_adapter(phy::numerology numerology, const loader_options& options);
    void set_options(const loader_options& options);
    const loader_options& options() const { return d_options; }

    /// `delay` is how many samples old the report is known to be.
    /// \throws std::invalid_argument if it is not a report for this numerology.
    coded_loading::coded_allocation update(report csi, int64_t delay);

    void update(const outcome& result);

    /// The first `update` in two steps, for a caller who knows that the frame starts just
    /// `age` samples after the last report.
    void learn(report csi);
    coded_loading::coded_allocation allocate_at(double age);

    /// Of the last report. Its time is that of the profile, if there is one.
    const loader_status& status() const { return d_status; }

private:
    using clock = std::chrono::steady_clock;
    coded_loading::coded_allocation
    allocate(double delay, bool is_exact, clock::time_point began);

    phy::numerology d_numerology;
    loader_options d_options;
    /// One for each choice of the profile, or just one. They are shared because a user's
    /// method may set new options while it runs.
    std::vector<std::shared_ptr<coded_loading::coded_loader>> d_loaders;
    std::vector<int> d_widths;
    channel_predictor d_predictor;
    frame_length_controller d_frame_length;
    outer_loop d_outer_loop;
    loader_status d_status;
};

} // namespace gr::aofdm::link
