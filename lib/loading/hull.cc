// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/hull.h"

namespace gr::aofdm::loading {

std::vector<hull> hulls_of(const std::vector<double>& levels)
{
    std::vector<hull> hulls(1);
    hulls.reserve(levels.size());
    for (int to = 1; to < static_cast<int>(levels.size()); to++) {
        hull& h = hulls.emplace_back(hulls.back());
        if (levels[to] == unlimited)
            continue;
        const auto price = [&] {
            return (levels[to] - levels[h.sizes[h.steps]]) / (to - h.sizes[h.steps]);
        };
        while (h.steps > 0 && price() < h.prices[h.steps - 1])
            h.steps--;
        h.prices[h.steps] = price();
        h.sizes[++h.steps] = to;
    }
    return hulls;
}

} // namespace gr::aofdm::loading
