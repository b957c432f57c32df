// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/qam.h"

#include <gnuradio/aofdm/phy/allocation.h>

#include <array>

namespace gr::aofdm::coded_loading {

/// A code at one rate. With a constellation it makes an MCS.
struct code_rate_entry {
    phy::user_coding coding;
    double rate;
    /// The mutual information that it needs from a carrier with 0, 1, 2, ... bits. Any
    /// mix of carriers works if its information adds up to what they need.
    std::array<float, modulation::max_bits + 1> required_mi;

    /// For a code that isn't judged by information: the SNR that each size needs.
    std::vector<double> own_levels = {};

    /// Those, or the SNR at which each constellation gives just what it needs.
    std::vector<double> levels() const;
};

/// Bockelmann's thresholds lose 1% of short frames. This much more loses under 1% of
/// packets of 1500 bytes.
inline constexpr double convolutional_margin_db = 1.2;

/// The longest codes of 5G NR, from rate 1/5 to 11/12.
const std::vector<code_rate_entry>& code_rate_table();

/// The coding for any rate in that table.
phy::user_coding default_coding(double rate);

/// The entries that a loader's `code` and `code_rate` leave, for a method that tries
/// each. A code that is not the default one is simulated first, which takes a moment.
/// \throws std::invalid_argument if either is wrong.
std::vector<code_rate_entry> code_rates_for(const std::string& code,
                                            const std::string& code_rate);

} // namespace gr::aofdm::coded_loading
