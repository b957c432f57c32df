// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/loading/problem.h>

namespace gr::aofdm::loading {

/// levels[b] = gap (2^b - 1). The gap is linear.
std::vector<double> gap_levels(double gap, int max_bits);

/// The gap of uncoded QAM at a symbol error rate: Aceña (2005), equation 2.11.
double snr_gap(double symbol_error_rate);

/// The SNRs at which Gray-coded rectangular QAM has exactly `ber`.
std::vector<double> qam_levels(double ber, int max_bits);

} // namespace gr::aofdm::loading
