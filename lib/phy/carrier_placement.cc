// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/carrier_placement.h"

#include <algorithm>

namespace gr::aofdm::phy {

std::vector<uint32_t> place_by_carrier(const modulation::symbol_mapper& mapper,
                                       int64_t symbols,
                                       int64_t words,
                                       int64_t word_bits)
{
    std::vector<std::pair<int, int>> slots; // A carrier, and one of its bits in a symbol.
    for (const auto& s : mapper.stripes())
        for (int plane = 0; plane < s.planes; plane++)
            for (int i = 0; i < s.plane_start[plane + 1] - s.plane_start[plane]; i++)
                slots.emplace_back(s.carrier[i], slots.size());
    std::sort(slots.begin(), slots.end());

    const auto step = static_cast<int64_t>(slots.size());
    const int64_t cells = symbols * step;
    std::vector<uint32_t> sources(cells);
    int64_t word = 0, bit = 0, credit = 0;
    for (const auto& slot : slots)
        for (int64_t cell = slot.second; cell < cells; cell += step) {
            sources[cell] = word * word_bits + bit;
            for (credit += words * word_bits; credit >= cells; credit -= cells)
                if (++word == words) {
                    word = 0;
                    bit++;
                }
        }
    return sources;
}

} // namespace gr::aofdm::phy
