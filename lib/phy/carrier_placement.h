// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/symbol_mapper.h"

namespace gr::aofdm::phy {

/// Deals whole codewords over a frame so that bit i of n lies at i / n of the band.
///
/// It sorts the frame's cells by carrier, and the words' bits by their place in the word,
/// and stretches the second list over the first. For each bit that is sent, it returns
/// the index of a bit among all words.
std::vector<uint32_t> place_by_carrier(const modulation::symbol_mapper& mapper,
                                       int64_t symbols,
                                       int64_t words,
                                       int64_t word_bits);

} // namespace gr::aofdm::phy
