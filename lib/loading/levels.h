// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "problem.h" // Beside this file, also where they are installed.

namespace gr::aofdm::loading {

/// levels[b] = gap (2^b - 1). The gap is linear.
std::vector<double> gap_levels(double gap, int max_bits);

/// The gap of uncoded QAM at a symbol error rate: Aceña (2005), equation 2.11.
double snr_gap(double symbol_error_rate);

/// The SNRs at which Gray-coded rectangular QAM has exactly `ber`.
std::vector<double> qam_levels(double ber, int max_bits);

/// The gap whose levels are nearest to those of `channel`, in dB.
double fitted_gap(const problem& channel);

/// Whether the levels are a gap's, up to the largest allowed constellation.
bool has_gap_levels(const problem& channel);

/// Forbids every constellation that is not among `sizes`, unless that is empty.
void keep_sizes(std::vector<double>& levels, const std::vector<int>& sizes);

} // namespace gr::aofdm::loading
