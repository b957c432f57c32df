// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/transport_block.h"

#include <cstdint>
#include <utility>
#include <vector>

namespace gr::aofdm::phy {

/// Deals whole codewords over a frame so that bit i of n lies at i / n of the band.
///
/// It sorts the frame's cells by carrier, and the words' bits by their place in the word,
/// and stretches the second list over the first.
class carrier_placement
{
public:
    /// For each bit that is sent, the index of a bit among all words. It lasts until the
    /// next call.
    const uint32_t* sources(const segmentation& parts);

private:
    map_ptr d_map;
    size_t d_user = 0;
    /// For that user of that map: a carrier, and one of its bits in a symbol.
    std::vector<std::pair<int, int>> d_slots;
    std::vector<uint32_t> d_sources;
};

} // namespace gr::aofdm::phy
