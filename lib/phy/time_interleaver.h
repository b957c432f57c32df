// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/pilot_grid.h"

#include <vector>

namespace gr::aofdm::phy {

/// Spreads a user's coded bits over a frame, so that every word meets all of its fades.
///
/// The bits form a row for each symbol. Each group of four columns is shuffled among the
/// rows, and keeps its carriers and its bits of the constellation. So a word still has
/// its share of each. Symbols with pilots are shorter, and mix among themselves.
class time_interleaver
{
public:
    /// The rows have `full` bits, or `thinned` where there are pilots.
    void reset(const pilot_grid& grid, int full, int thinned);

    /// Each takes all the bits of the frame.
    template <typename T>
    void interleave(const T* coded, T* sent) const
    {
        visit([=](size_t from, size_t to, auto count) {
            std::copy_n(coded + from, count, sent + to);
        });
    }
    template <typename T>
    void deinterleave(const T* sent, T* coded) const
    {
        visit([=](size_t to, size_t from, auto count) {
            std::copy_n(sent + from, count, coded + to);
        });
    }

private:
    static constexpr size_t group = 4;
    /// So many columns of all rows stay in the cache.
    static constexpr size_t strip = 32 * group;

    struct rows {
        std::vector<size_t> starts;
        size_t width = 0;
        /// Group g of row r goes to row r `row_step` + g `group_step`, modulo their
        /// number.
        size_t row_step = 0, group_step = 0;
    };

    /// Calls `move(place as coded, place as sent, count)` for each group.
    template <typename Move>
    void visit(Move move) const
    {
        for (const rows& kind : d_kinds)
            for (size_t first = 0; first < kind.width; first += strip) {
                const size_t* starts = kind.starts.data();
                const size_t count = kind.starts.size(),
                             end = std::min(first + strip, kind.width),
                             step = kind.group_step;
                for (size_t row = 0; row < count; row++) {
                    const size_t start = starts[row];
                    size_t target = (row * kind.row_step + first / group * step) % count,
                           column = first;
                    for (; column + group <= end; column += group) {
                        move(start + column, starts[target] + column, group);
                        target += step;
                        target -= target >= count ? count : 0;
                    }
                    if (column < end)
                        move(start + column, starts[target] + column, end - column);
                }
            }
    }

    rows d_kinds[2];
};

} // namespace gr::aofdm::phy
