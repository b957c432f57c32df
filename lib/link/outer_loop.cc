// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/outer_loop.h"

#include <algorithm>

namespace gr::aofdm::link {
namespace {

/// Where losses are rare, each raises the margin by this; one outcome by no more than
/// ten.
constexpr double loss_step_db = 0.03, most_db = 10;

/// So many are lost at the thresholds, and to headers and maps, whatever the margin.
constexpr double unavoidable_loss = 0.002;

} // namespace

void outer_loop::expect(double loss) { d_expected += (loss - d_expected) / 16; }

void outer_loop::add_first_transmission(double failed)
{
    // Where failures are rare they cost little, and where they are the rule, the
    // channel's changes are wide. The constants are tuned on `aofdm bench moving`.
    const double least_db = -0.1 - 3 * std::max(d_expected - 0.3, 0.0);
    d_db = std::clamp(d_db + 0.1 * (failed - d_expected), least_db, most_db);
}

void outer_loop::add(const outcome& result, double target_loss)
{
    const double target = target_loss > 0 ? target_loss : d_expected + unavoidable_loss;
    const auto lost = static_cast<double>(result.lost);
    const double packets = lost + static_cast<double>(result.delivered);
    // A frame's packets tend to be lost together, so a long frame says no more than ten
    // do.
    const double excess =
        (lost - target * packets) / std::max(1.0, std::max(lost, target * packets) / 10);
    // Without a target, the loader's own aim is kept unless it proves too bold.
    const double least_db = target_loss > 0 ? -most_db : -0.15 - 2 * d_expected;
    d_db =
        std::clamp(d_db + loss_step_db * excess / (1 + 20 * target), least_db, most_db);
}

} // namespace gr::aofdm::link
