// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/sequences.h"

#include <array>

namespace gr::aofdm::phy {

const uint8_t* scrambler_bits(size_t start)
{
    static const auto twice = [] {
        std::array<uint8_t, 2 * scrambler_period> bits{};
        random_source random(0);
        for (size_t i = 0; i < scrambler_period; i++)
            bits[i] = bits[i + scrambler_period] = random.next() >> 63;
        return bits;
    }();
    return &twice[start % scrambler_period];
}

std::vector<sample> known_symbol(const numerology& numerology, int number)
{
    random_source random(number + 1);
    std::vector<sample> cells(numerology.used_carriers().size());
    for (auto& cell : cells)
        cell = phasor(0.125 + 0.25 * static_cast<double>(random.next() >> 62));
    return cells;
}

} // namespace gr::aofdm::phy
