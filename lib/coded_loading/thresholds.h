// SPDX-License-Identifier: GPL-3.0-or-later
// The SNR that each code needs in white noise. `./run thresholds` measures it again.
#pragma once

#include "convolutional/codes.h"
#include "modulation/qam.h"

#include <gnuradio/aofdm/phy/allocation.h>

#include <array>

namespace gr::aofdm::coded_loading {

/// The fraction of codewords that fail at a threshold. A 1500-byte packet touches two or
/// more.
inline constexpr double threshold_error_rate = 2e-3;

struct code_thresholds {
    const char* code;
    const char* rate;
    /// The SNR that 1, 2, ... 12 bits on a carrier need, in white noise.
    std::array<double, modulation::max_bits> snr_db;
};

/// The default LDPC codes by rate, with the link's own mapper and decoder.
const std::vector<code_thresholds>& thresholds();

/// Finds a threshold by simulating `codewords`.
double measure_threshold_db(const phy::user_coding& coding,
                            int bits,
                            double error_rate,
                            int codewords);

/// Where 1% of frames of 512 carriers fail, for 2, 4, .. 12 `bits`. Bockelmann's Table I
/// lists half of this SNR. The uncoded mode's is computed, by the paper's equation 4.
double threshold_db(const convolutional::code& c, int bits);

/// Simulates it. With 20000 frames the standard error is about 0.03 dB.
double
measure_threshold_db(const convolutional::code& c, int bits, int frames, uint64_t seed);

} // namespace gr::aofdm::coded_loading
