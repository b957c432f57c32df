// SPDX-License-Identifier: GPL-3.0-or-later
// Mahmood (2008), chapter 5: a loader must answer within an eighth of the coherence time.
#pragma once

#include <gnuradio/aofdm/link/loader_options.h>

namespace gr::aofdm::link {

/// In seconds, by his equation 5.2. It is infinite on a still channel.
double deadline_seconds(double doppler_hz);

/// A choice counts as optimal if it loses no more of the goodput than this.
inline constexpr double optimal_loss = 0.005;

/// The index of the choice to use. Among the optimal ones that meet the deadline, it is
/// the cheapest: that with the narrowest instruction set, and then the least time.
/// Without any, it is the best that meets the deadline; and without any of those, the
/// fastest.
size_t pick_choice(const std::vector<loader_choice>& profile,
                   const std::vector<int>& widths,
                   double deadline);

/// The place of each choice's instruction set among this machine's.
/// \throws std::invalid_argument if the machine lacks one, or a figure is out of range.
std::vector<int> widths_of(const std::vector<loader_choice>& profile);

} // namespace gr::aofdm::link
