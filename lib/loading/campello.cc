// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

solution campello(const problem& channel, demand wanted)
{
    // Campello's groups are those of floor(log2(cnr)), so they start at a power of two.
    int exponent = 0;
    std::frexp(*std::max_element(channel.cnr.begin(), channel.cnr.end()), &exponent);
    whole_rounds groups(channel, std::ldexp(1.0, exponent), wanted.bits);
    auto& next = groups.next;
    std::nth_element(next.begin(), next.begin() + groups.missing, next.end());
    return groups.finish(channel);
}

} // namespace gr::aofdm::loading
