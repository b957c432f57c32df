// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/algorithms.h"
#include "ofdma/load.h"
#include "support/search.h"

namespace gr::aofdm::ofdma {

owners acena(const task& job)
{
    owners owner(job.carriers, nobody);
    for (const int u : weakest_first(job)) {
        std::vector<int> free;
        for (size_t k = 0; k < job.carriers; k++)
            if (owner[k] == nobody && job.most[u][k] > 0)
                free.push_back(static_cast<int>(k));
        const auto& cnr = job.channels[u].cnr;
        std::stable_sort(
            free.begin(), free.end(), [&](int a, int b) { return cnr[a] > cnr[b]; });

        // More carriers never hurt, so bisection finds what the paper counts up to.
        size_t low = 0;
        for (int room = 0; low < free.size() && room < job.wants[u].bits; low++)
            room += job.most[u][free[low]];
        const size_t count = first_that(low, free.size(), [&](size_t n) {
            const auto part = job.part_of(u, { free.begin(), free.begin() + n });
            return try_exactly(part, job.wants[u]).has_value();
        });
        for (size_t i = 0; i < count; i++)
            owner[free[i]] = u;
    }
    return owner;
}

} // namespace gr::aofdm::ofdma
