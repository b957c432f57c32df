// SPDX-License-Identifier: GPL-3.0-or-later
// What the library itself needs, beyond the public header.
#pragma once

#include "loading/problem.h"

#include <gnuradio/aofdm/loading/levels.h>

namespace gr::aofdm::loading {

/// The ranges of the levels' arguments.
inline constexpr int largest_qam = 20;
inline constexpr double least_ber = 1e-100, most_ber = 0.2;
inline constexpr double least_gap = 1e-12, most_gap = 1e12;

/// The gap whose levels are nearest to those of `channel`, in dB.
double fitted_gap(const problem& channel);

/// Whether the levels are a gap's, up to the largest allowed constellation.
bool has_gap_levels(const problem& channel);

/// Forbids every constellation that is not among `sizes`, unless that is empty.
void keep_sizes(std::vector<double>& levels, const std::vector<int>& sizes);

} // namespace gr::aofdm::loading
