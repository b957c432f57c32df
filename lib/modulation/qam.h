// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::aofdm::modulation {

inline constexpr int max_bits = 12;

/// Gray-coded rectangular QAM with mean energy 1. Its bits go to the real and the
/// imaginary axis in turn, most significant first. 1 bit is BPSK.
struct qam {
    int bits;

    int real_levels() const { return 1 << ((bits + 1) / 2); }
    int imag_levels() const { return 1 << (bits / 2); }

    /// On each axis the points lie at the odd multiples of this.
    double unit() const
    {
        const int re = real_levels(), im = imag_levels();
        return bits ? std::sqrt(3.0 / (re * re + im * im - 2)) : 0;
    }
};

} // namespace gr::aofdm::modulation
