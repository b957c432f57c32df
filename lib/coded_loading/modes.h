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

/// The lower convex hull of (rate, SNR): the only modes that a carrier takes at any price
/// for a bit. Bockelmann, section IV-A.
struct mode_hull {
    /// The first is silence.
    std::vector<mode> modes{ mode{} };
    /// Step i goes from modes[i] to modes[i + 1], and needs prices[i] of SNR for a part.
    std::vector<double> prices;

    /// Takes in a mode that needs no less SNR than any before it.
    void add(const mode& next);
};

} // namespace gr::aofdm::coded_loading
