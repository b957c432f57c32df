// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rate_control.h"

#include "link/coded_loading.h"
#include "phy/frame.h"
#include "support/check.h"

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
    if (!options.fixed.empty())
        phy::fixed_allocation(1, options.fixed);
    load_coded({ 1 }, 0, options.max_bits, options.method); // It checks both.
    in_range("frame_symbols", options.frame_symbols, 0, phy::max_frame_symbols);
    in_range("margin_db", options.margin_db, -5, 30);
    in_range("target_loss", options.target_loss, 0, 0.5);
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

phy::allocation rate_controller::load(const report& csi, double delay) const
{
    // A report waits for the frame on air to end, and then serves all of the next one.
    const double frame = 1.0 * d_frame_symbols * d_shape.symbol_samples();
    const double change = d_motion.speed().value_or(0) * (delay + 2 * frame);
    const double margin_db =
        d_options.margin_db + margin_for_change_db(change) + d_trim_db;
    const auto cnr =
        d_motion.has_moved() ? d_trend.predict(delay + 1.3 * frame) : csi.cnr();
    return load_coded(cnr, margin_db, d_options.max_bits, d_options.method);
}

phy::allocation rate_controller::update(const report& csi, int64_t delay)
{
    const size_t carriers = d_shape.data_carriers().size();
    validate(csi, carriers);
    d_motion.add(csi);
    d_trend.add(csi);
    d_frame_symbols = d_options.frame_symbols ? d_options.frame_symbols
                                              : frame_symbols_for(d_motion.speed());
    auto plan = d_options.fixed.empty()
                    ? load(csi, static_cast<double>(delay))
                    : phy::fixed_allocation(carriers, d_options.fixed);
    plan.frame_symbols = d_frame_symbols;
    return plan;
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
