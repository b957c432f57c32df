// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/time_interleaver.h"

#include <numeric>

namespace gr::aofdm::phy {
namespace {

/// The first number from `count` times `thousandths` / 1000 on that is prime to `count`.
size_t stride(size_t count, size_t thousandths)
{
    size_t step = count * thousandths / 1000;
    while (count > 0 && std::gcd(step, count) != 1)
        step++;
    return step;
}

} // namespace

void time_interleaver::reset(const pilot_grid& grid, int full, int thinned)
{
    d_kinds[0].width = full;
    d_kinds[1].width = thinned;
    for (rows& kind : d_kinds)
        kind.starts.clear();
    size_t start = 0;
    for (int symbol = 0; symbol < grid.symbols; symbol++) {
        rows& kind = d_kinds[grid.has_pilots(symbol)];
        kind.starts.push_back(start);
        start += kind.width;
    }
    // Steps of the golden and the silver ratio leave the most even gaps, however many.
    for (rows& kind : d_kinds) {
        kind.row_step = stride(kind.starts.size(), 618);
        kind.group_step = stride(kind.starts.size(), 414);
    }
}

} // namespace gr::aofdm::phy
