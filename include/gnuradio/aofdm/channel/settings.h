// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::aofdm::channels {

/// A simulated channel. Its mean power gain on the data carriers is always 1.
struct settings {
    /// One of those in docs/blocks.md, such as "hiperlan-a" or "eva".
    std::string profile = "awgn";
    /// An impulse response of at most 4096 samples, to use instead of `profile`.
    std::vector<std::complex<double>> taps;
    /// A carrier's mean received power under flat allocation, over its noise; -50..200.
    double snr_db = 20;
    /// The largest Doppler shift, at most a thousandth of the sample rate. With 0 the
    /// channel stands still. "awgn" never fades.
    double doppler_hz = 0;
    double carrier_offset_hz = 0;
    /// How much faster the receiver's sample clock runs; -500..500.
    double clock_offset_ppm = 0;
    double sample_rate = 20e6;
    /// Decides the draw of the channel, and the noise.
    uint64_t seed = 1;
    /// The RMS delay spread of the "tdl" and "exponential" profiles.
    double delay_spread_ns = 100;
    /// Impulse responses to replay instead of all the above, and the time between two.
    std::vector<std::vector<std::complex<double>>> snapshots = {};
    double snapshot_seconds = 1e-3;
};

} // namespace gr::aofdm::channels
