// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame.h"
#include "phy/time_interleaver.h"

namespace gr::aofdm::phy {

/// Where one user's coded bits lie in a frame's payload.
class user_cells
{
public:
    void begin(const frame& f, size_t user)
    {
        d_grid = f.pilots();
        d_mappers[0] = f.map->mapper(user);
        d_mappers[1] = d_grid.spacing > 1 ? f.map->mapper(user, &d_grid)
                                          : modulation::symbol_mapper();
        if (f.head.interleaved)
            d_interleaver.reset(
                d_grid, d_mappers[0].bits_per_symbol(), d_mappers[1].bits_per_symbol());
    }

    const modulation::symbol_mapper& mapper(int symbol) const
    {
        return d_mappers[d_grid.has_pilots(symbol)];
    }

    /// In `count` symbols from `first` on.
    size_t bits(int first, int count) const
    {
        const size_t thinned =
            d_grid.pilot_symbols(first + count) - d_grid.pilot_symbols(first);
        return (count - thinned) * d_mappers[0].bits_per_symbol() +
               thinned * d_mappers[1].bits_per_symbol();
    }

    /// Of a frame that is interleaved.
    const time_interleaver& interleaver() const { return d_interleaver; }

private:
    pilot_grid d_grid;
    modulation::symbol_mapper d_mappers[2]; ///< For symbols without pilots, and with.
    time_interleaver d_interleaver;
};

} // namespace gr::aofdm::phy
