// SPDX-License-Identifier: GPL-3.0-or-later
// The pseudo-random sequences of the air format.
#pragma once

#include "support/numbers.h"

#include <gnuradio/aofdm/phy/numerology.h>

namespace gr::aofdm::phy {

inline constexpr size_t scrambler_period = 32768;

/// One whole period of scrambling bits, one to a byte, beginning at `start`.
const uint8_t* scrambler_bits(size_t start);

/// Where each block of coded bits starts in the scrambling sequence.
inline constexpr size_t header_scrambler_start = 0, extension_scrambler_start = 8192;
constexpr size_t payload_scrambler_start(size_t frame_number, size_t user)
{
    return 1021 * frame_number + 4099 * user;
}

/// The pilots of one symbol, counted from the header's first. A 1 stands for -1.
inline const uint8_t* pilot_bits(const numerology& numerology, size_t symbol)
{
    return scrambler_bits(scrambler_period / 2 +
                          symbol * numerology.pilot_carriers().size());
}

/// QPSK of power 1 for each used carrier. Number 0 is the preamble's periodic part, and
/// the markers follow. Training symbols in the payload take their data carriers from 1.
std::vector<sample> known_symbol(const numerology& numerology, int number);

} // namespace gr::aofdm::phy
