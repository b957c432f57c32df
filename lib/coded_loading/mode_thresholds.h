// SPDX-License-Identifier: GPL-3.0-or-later
// The SNR on a complex carrier at which 1% of frames fail, in white noise. A frame is
// 1024 real symbols, so 512 of square QAM. Bockelmann's Table I lists half of this SNR.
#pragma once

#include "convolutional/codes.h"

#include <iosfwd>

namespace gr::aofdm::coded_loading {

/// For 2, 4, .. 12 `bits`. It is read from mode_thresholds.inc, or for the uncoded mode
/// computed by the paper's equation 4.
double threshold_db(const convolutional::code& c, int bits);

/// Simulates it. With 20000 frames the standard error is about 0.03 dB.
double
measure_threshold_db(const convolutional::code& c, int bits, int frames, uint64_t seed);

/// Writes mode_thresholds.inc anew, which takes a few minutes.
void print_thresholds(std::ostream& out);

} // namespace gr::aofdm::coded_loading
