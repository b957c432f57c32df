// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::aofdm::link {

/// What a receiver measured on one frame: the `csi` message.
struct report {
    int user = 0;
    /// The frame's number, which wraps at 65536.
    int frame = 0;
    /// How many samples the receiver had taken in when the frame ended.
    int64_t time = 0;
    /// For each data carrier, at power 1. The phase is relative to this frame's timing.
    std::vector<std::complex<double>> gain;
    /// The noise power on each data carrier, on the scale of |gain|^2.
    std::vector<double> noise;
    /// The largest Doppler shift, in cycles for each sample; 0 if it wasn't measured.
    double doppler = 0;
    /// The RMS error that rounding or grouping has added to |gain|, relative to it.
    double error = 0;
    /// From the first path that matters to the last, in samples; 0 if it wasn't measured.
    double delay_spread = 0;

    /// The SNR of each carrier at power 1: |gain|^2 / noise.
    std::vector<double> cnr() const;
};

/// \throws std::invalid_argument unless there is a finite gain, and a positive finite
/// noise power, for each of `carriers`; and `doppler` and `error` are in 0..1.
void validate(const report& csi, size_t carriers);

} // namespace gr::aofdm::link
