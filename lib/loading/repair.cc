// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/repair.h"

#include <algorithm>
#include <cstdlib>

namespace gr::aofdm::loading {

repair::repair(const std::vector<change>& changes, int largest)
{
    for (const change& c : changes)
        d_reach = std::min(d_reach + std::abs(c.bits), largest * (largest + 1));
    d_best.assign(2 * d_reach + 1, { unlimited, -1 });
    d_best[d_reach].power = 0;

    std::vector<path> before;
    for (size_t i = 0; i < changes.size(); i++) {
        const change& c = changes[i];
        if (i == 0 || changes[i - 1].carrier != c.carrier)
            before = d_best;
        const int end = 2 * d_reach + std::min(c.bits, 0);
        for (int to = std::max(c.bits, 0); to <= end; to++) {
            const path& from = before[to - c.bits];
            if (from.power + c.power < d_best[to].power) {
                d_best[to] = { from.power + c.power, static_cast<int>(d_trail.size()) };
                d_trail.emplace_back(c, from.last);
            }
        }
    }
}

double repair::power_for(int extra) const
{
    if (extra > d_reach)
        return unlimited;
    return d_best[d_reach + extra].power;
}

void repair::apply(int extra, std::vector<int>& bits) const
{
    for (int i = d_best[d_reach + extra].last; i >= 0; i = d_trail[i].second)
        bits[d_trail[i].first.carrier] += d_trail[i].first.bits;
}

} // namespace gr::aofdm::loading
