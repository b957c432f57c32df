// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "convolutional/codes.h"

namespace gr::aofdm::coded_loading {

using convolutional::parts_of_a_bit;

/// Square QAM with a code. The default is a silent carrier.
struct mode {
    const convolutional::code* coding = nullptr;
    int bits = 0;
    /// The message bits on a carrier, in `parts_of_a_bit`.
    int parts = 0;
    /// What it needs on a complex carrier.
    double snr = 0;

    double rate() const { return static_cast<double>(parts) / parts_of_a_bit; }
};

/// The paper's largest rate, in message bits on a complex carrier.
inline constexpr double largest_rate = 8;

/// Each code of `family(constraint_length)` with each constellation, up to `most_rate`,
/// by growing SNR.
std::vector<mode> modes_of(int constraint_length, double most_rate = largest_rate);

/// Modes as the levels of a `loading::problem`. It leaves out those that carry no more
/// than one with less SNR.
struct mode_levels {
    /// `modes` are by growing SNR.
    explicit mode_levels(const std::vector<mode>& modes);

    /// The `parts_of_a_bit` that the problem counts as one bit.
    int unit = 0;
    /// Both have an entry for each number of units.
    std::vector<double> levels{ 0 };
    std::vector<mode> by_units{ mode{} };
};

} // namespace gr::aofdm::coded_loading
