// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_length_controller.h"

#include "phy/frame_geometry.h"
#include "support/numbers.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::link {

frame_length_controller::frame_length_controller(const phy::numerology& numerology)
    : d_symbol_samples(numerology.symbol_samples()),
      d_overhead(phy::overhead_symbols(numerology)),
      d_short_frame(phy::short_frame_symbols(numerology))
{
}

frame_timing frame_length_controller::next(std::optional<double> doppler,
                                           double age,
                                           int wanted_symbols)
{
    const double doppler_radians =
        two_pi * doppler.value_or(0) * d_symbol_samples + 1e-12;
    // Overhead falls as 1 / length and the margin grows with it.
    double best =
        doppler ? std::sqrt(0.2 * d_short_frame / doppler_radians) : 2 * d_short_frame;
    const double reach = doppler_radians * (age / d_symbol_samples +
                                            1.5 * std::max<double>(best, d_short_frame));
    if (reach > 1.3) // In radians. No report is fresh enough for short frames to pay.
        best = 8 * d_short_frame;
    // Shrinking by steps keeps reports of earlier frames from seeming overdue.
    const int symbols =
        wanted_symbols
            ? wanted_symbols
            : static_cast<int>(std::clamp<double>(
                  best, std::max(d_short_frame, d_last / 2), phy::max_frame_symbols));

    // Decisions alone lose the phase in a fade, so training comes every 0.2 radians.
    const double period = std::max(0.2 / doppler_radians, 8.0);
    const double before = (d_last ? d_last : d_short_frame) * d_symbol_samples;
    d_last = symbols;
    return { symbols,
             2 * period < symbols ? static_cast<int>(period) : 0,
             std::max(symbols - d_overhead, 1),
             symbols * d_symbol_samples,
             before };
}

double frame_timing::start(double age) const
{
    // An allocation waits for the frame on air to end.
    return age < 3 * before ? std::max(std::ceil(age / before), 1.0) * before
                            : age + before / 2;
}

} // namespace gr::aofdm::link
