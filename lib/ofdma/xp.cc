// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/algorithms.h"

#include <cmath>

namespace gr::aofdm::ofdma {

owners xp(const task& job)
{
    owners owner(job.carriers, nobody);
    std::vector<double> best(job.carriers);
    for (int u = 0; u < job.users(); u++) {
        // The paper's largest gain and least budget scale all users alike, so they
        // cancel.
        const auto gains = job.gains_of(u);
        const double scale = std::sqrt(job.power_of(u) / mean_of(gains));
        for (size_t k = 0; k < job.carriers; k++)
            if (gains[k] * scale > best[k]) {
                best[k] = gains[k] * scale;
                owner[k] = u;
            }
    }
    return owner;
}

} // namespace gr::aofdm::ofdma
