// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::aofdm::link {

/// See docs/loading.md.
struct loader_options {
    /// Empty to adapt. BITS:RATE, such as "4:3/4", to send that on every carrier.
    std::string fixed;

    /// "max_rate": the most goodput. "min_power": `rate_bits` with the least power.
    /// "min_ber": the power for the fewest errors in `mode`.
    std::string goal = "max_rate";
    /// A method for that goal. For "max_rate", those for the least power serve too.
    std::string method = "auto";
    /// Message bits in each symbol.
    double rate_bits = 0;
    std::string mode = "2:1/2";

    /// The most power on a carrier, where flat is 1: none, one number, or one for each.
    std::vector<double> mask;
    /// The largest constellation; 1..12.
    int max_bits = 12;
    /// The constellations that are allowed. Empty allows all.
    std::vector<int> sizes;
    /// So many adjacent data carriers share one setting.
    int group = 1;
    /// "1/2", "2/3", "3/4" or "5/6". Empty tries each.
    std::string code_rate;
    /// The SNR that 0, 1, 2, ... bits need, in place of the code rate's thresholds.
    /// Without a `code_rate`, the code is then that of rate 1/2.
    std::vector<double> levels;

    /// SNR to hold back, beyond the loader's own margin; -5..30.
    double margin_db = 0;
    /// The share of lost packets that the margin is trimmed for, up to 0.5.
    /// With 0 outcomes are not used, and need not be connected.
    double target_loss = 0;
    /// The longest frame, up to 2048. With 0 it follows how fast the channel moves.
    int frame_symbols = 0;
    /// The noise power that goes with a plain vector of gains, on the scale of |gain|^2.
    double noise = 1;
};

} // namespace gr::aofdm::link
