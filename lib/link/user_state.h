// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/channel_predictor.h"
#include "link/frame_length_controller.h"
#include "link/outer_loop.h"
#include "link/report_tools.h"

#include <gnuradio/aofdm/link/loader_options.h>

namespace gr::aofdm::link {

/// What link adaptation has learnt of one user, whether alone or among several.
struct user_state {
    channel_predictor predictor;
    outer_loop trim;

    void learn(report csi, const loader_options& options)
    {
        if (options.reciprocal)
            forget_interference(csi);
        predictor.add(csi);
    }

    void learn(const outcome& result, const loader_options& options)
    {
        if (options.fixed.empty())
            trim.add(result, options.target_loss);
    }

    /// For a frame that starts `start` samples after the last report.
    coded_loading::csi_prediction predict(const frame_timing& next, double start)
    {
        return predictor.predict(start, start + next.samples);
    }
};

} // namespace gr::aofdm::link
