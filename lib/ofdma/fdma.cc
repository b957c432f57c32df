// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/algorithms.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::ofdma {

owners fdma(const task& job)
{
    std::vector<double> edges = { 0 };
    for (const user_limits& wants : job.wants)
        edges.push_back(edges.back() + (job.aim == goal::max_rate ? 1 : wants.bits));
    owners owner(job.carriers);
    const auto edge = [&](int u) {
        return owner.begin() + std::lround(edges[u] * job.carriers / edges.back());
    };
    for (int u = 0; u < job.users(); u++)
        std::fill(edge(u), edge(u + 1), u);
    return owner;
}

} // namespace gr::aofdm::ofdma
