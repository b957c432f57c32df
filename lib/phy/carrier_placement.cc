// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/carrier_placement.h"

#include <algorithm>

namespace gr::aofdm::phy {

const uint32_t* carrier_placement::sources(const segmentation& parts)
{
    const transport_block& block = parts.block;
    if (block.map != d_map || block.user != d_user) {
        const auto mapper = block.map->mapper(block.user);
        d_slots.clear();
        for (const auto& s : mapper.stripes())
            for (int plane = 0; plane < s.planes; plane++)
                for (int i = 0; i < s.plane_start[plane + 1] - s.plane_start[plane]; i++)
                    d_slots.emplace_back(s.carrier[i], d_slots.size());
        std::sort(d_slots.begin(), d_slots.end());
        d_map = block.map;
        d_user = block.user;
    }

    const auto step = static_cast<int64_t>(d_slots.size());
    const auto words = static_cast<int64_t>(parts.words);
    const int64_t cells = block.sent_bits, word_bits = block.coding.sent_bits;
    d_sources.resize(cells);
    int64_t word = 0, bit = 0, credit = 0;
    for (const auto& slot : d_slots)
        for (int64_t cell = slot.second; cell < cells; cell += step) {
            d_sources[cell] = word * word_bits + bit;
            for (credit += words * word_bits; credit >= cells; credit -= cells)
                if (++word == words) {
                    word = 0;
                    bit++;
                }
        }
    return d_sources.data();
}

} // namespace gr::aofdm::phy
