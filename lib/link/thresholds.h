// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/qam.h"

#include <array>
#include <string>

namespace gr::aofdm::link {

/// The share of codewords that fail at a threshold. A 1500-byte packet touches 8 to 13.
inline constexpr double threshold_error_rate = 5e-4;

struct code_thresholds {
    const char* code;
    /// The SNR that 1, 2, ... 12 bits on a carrier need, in white noise.
    std::array<double, modulation::max_bits> snr_db;
};

/// The codes that the loader chooses from. `./run thresholds` measures them again.
const std::array<code_thresholds, 4>& thresholds();

/// Finds a threshold by simulating `codewords` with the link's own mapper and decoder.
double
measure_threshold_db(const std::string& code, int bits, double error_rate, int codewords);

} // namespace gr::aofdm::link
