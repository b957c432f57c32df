// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::aofdm::modulation {

/// What is known of the cells of one symbol, from one sender at one antenna. Each array
/// has an entry for each carrier, at power 1.
struct channel_estimate {
    const sample* gain;
    const float* variance; ///< Of the gain's error.
    const float* noise;
};

/// Scales `cells` to constellations of energy 1, and gives the SNR of each. For a gain h
/// with an error of variance v, and an `amplitude` a, that is |h a|^2 / (noise + v a^2).
/// Both are 0 on a silent carrier.
void combine(const sample* cells,
             const channel_estimate& channel,
             const float* amplitude,
             size_t count,
             sample* points,
             float* snr);

} // namespace gr::aofdm::modulation
