// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/payload_mapper.h"

#include "phy/sequences.h"

#include <algorithm>

namespace gr::aofdm::phy {

payload_mapper::payload_mapper(const numerology& numerology)
    : d_carriers(numerology.data_carriers().size()),
      d_training(known_symbol(numerology, 1))
{
}

void payload_mapper::begin(const frame& f)
{
    d_frame = f;
    d_symbol = 0;
    d_mappers.clear();
    for (size_t user = 0; user < f.head.user_infos.size(); user++)
        if (f.message_bits(user) > 0)
            d_mappers.push_back(f.map->mapper(user));
}

size_t payload_mapper::bits_for(int symbols) const
{
    const size_t data_symbols = d_frame.data_symbols(d_symbol, symbols);
    size_t bits = 0;
    for (const auto& mapper : d_mappers)
        bits += data_symbols * mapper.bits_per_symbol();
    return bits;
}

void payload_mapper::map(const uint8_t* bits, int symbols, sample* cells)
{
    std::fill_n(cells, symbols * d_carriers, 0);
    for (const auto& mapper : d_mappers)
        for (int i = 0; i < symbols; i++) {
            if (d_frame.is_training(d_symbol + i)) {
                std::copy_n(d_training.begin(), d_carriers, cells + i * d_carriers);
            } else {
                mapper.map(bits, cells + i * d_carriers);
                bits += mapper.bits_per_symbol();
            }
        }
    d_symbol += symbols;
}

} // namespace gr::aofdm::phy
