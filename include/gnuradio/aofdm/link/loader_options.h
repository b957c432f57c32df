// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::aofdm::link {

struct loader_options {
    /// Empty to adapt. BITS:RATE, such as "4:3/4", to send that on every carrier.
    std::string fixed;
    /// The rate maximisation that spreads the bits: "auto" or "exact".
    std::string method = "auto";
    /// The longest frame, up to 2048. With 0 it follows how fast the channel moves.
    int frame_symbols = 0;
    /// SNR to hold back, beyond the loader's own margin; -5..30.
    double margin_db = 0;
    /// The largest constellation; 1..12.
    int max_bits = 12;
    /// The share of lost packets that the margin is trimmed for, up to 0.5.
    /// With 0 outcomes are not used, and need not be connected.
    double target_loss = 0;
};

} // namespace gr::aofdm::link
