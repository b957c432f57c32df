// SPDX-License-Identifier: GPL-3.0-or-later
// What the link's codes need, as measured with its own mapper and decoder.
#pragma once

#include "modulation/qam.h"

#include <gnuradio/aofdm/phy/allocation.h>

#include <array>

namespace gr::aofdm::coded_loading {

/// The share of codewords that fail at a threshold. A 1500-byte packet touches two or
/// more.
inline constexpr double threshold_error_rate = 2e-3;

struct code_thresholds {
    const char* code;
    const char* rate;
    /// The SNR that 1, 2, ... 12 bits on a carrier need, in white noise.
    std::array<double, modulation::max_bits> snr_db;
};

/// By rate. `./run thresholds` measures them again.
const std::vector<code_thresholds>& thresholds();

/// Finds a threshold by simulating `codewords`.
double measure_threshold_db(const phy::user_coding& coding,
                            int bits,
                            double error_rate,
                            int codewords);

} // namespace gr::aofdm::coded_loading
