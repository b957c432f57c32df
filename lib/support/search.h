// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::aofdm::ofdma {

/// The first number from `low` on that `passes`, or `last` if none before it does. All
/// after one that passes must pass. It is quickest where the answer is near `low`.
template <typename Number, typename Test>
Number first_that(Number low, Number last, Test passes)
{
    Number high = low;
    for (Number stride = 1; high < last && !passes(high); stride *= 2) {
        low = high + 1;
        high = std::min(high + stride, last);
    }
    while (low < high)
        if (const Number middle = (low + high) / 2; passes(middle))
            high = middle;
        else
            low = middle + 1;
    return low;
}

} // namespace gr::aofdm::ofdma
