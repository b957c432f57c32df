// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rate_control.h"

#include "phy/frame.h"

#include <algorithm>

namespace gr::aofdm::link {
namespace {

/// The margin for a channel that changes by this share of its size before a report's
/// frame is over. Prediction takes care of most of the first order. Fitted on hiperlan-a.
double margin_for_change_db(double change)
{
    return std::min(change * (1 + 12 * change), 6.0);
}

/// Overhead falls as 1 / length and the margin grows with it, so their sum is least at a
/// length that goes as 1 / sqrt(speed). This sets the scale.
constexpr double overhead_weight = 0.08;

/// A lost packet raises the margin by this; one outcome by no more than ten do.
constexpr double trim_step_db = 0.05, least_trim_db = -0.2, most_trim_db = 10;

} // namespace

rate_controller::rate_controller(phy::numerology shape, const loader_options& options)
    : d_shape(std::move(shape))
{
    set_options(options);
}

void rate_controller::set_options(const loader_options& options)
{
    validate(options, d_shape.data_carriers().size());
    d_options = options;
}

int rate_controller::frame_symbols_for(std::optional<double> speed) const
{
    const double brief = phy::short_frame_symbols(d_shape);
    const double best = speed ? std::sqrt(overhead_weight * brief /
                                          (*speed * d_shape.symbol_samples() + 1e-12))
                              : 2 * brief;
    // Shrinking by steps keeps reports of earlier frames from seeming overdue.
    const double shortest = std::max(brief, d_frame_symbols / 2.0);
    return static_cast<int>(std::clamp<double>(best, shortest, phy::max_frame_symbols));
}

coded_allocation rate_controller::update(const report& csi, int64_t delay)
{
    validate(csi, d_shape.data_carriers().size());
    d_motion.add(csi);
    d_trend.add(csi);
    d_frame_symbols = d_options.frame_symbols ? d_options.frame_symbols
                                              : frame_symbols_for(d_motion.speed());

    // A report waits for the frame on air to end, and then serves all of the next one.
    const double age = static_cast<double>(delay),
                 frame = 1.0 * d_frame_symbols * d_shape.symbol_samples();
    const double change = d_motion.speed().value_or(0) * (age + 2 * frame);
    const auto cnr =
        d_motion.has_moved() ? d_trend.predict(age + 1.3 * frame) : csi.cnr();
    const loader_options options = d_options; // A user's method may set new ones.
    auto result = load_coded(cnr, options, margin_for_change_db(change) + d_trim_db);
    result.plan.frame_symbols = d_frame_symbols;
    return result;
}

void rate_controller::update(const outcome& result)
{
    if (!d_options.fixed.empty() || d_options.target_loss == 0)
        return;
    const auto lost = static_cast<double>(result.lost);
    const double excess =
        lost - d_options.target_loss * (lost + static_cast<double>(result.delivered));
    d_trim_db = std::clamp(
        d_trim_db + trim_step_db * std::min(excess, 10.0), least_trim_db, most_trim_db);
}

} // namespace gr::aofdm::link
