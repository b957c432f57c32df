// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/constructions.h"

#include "support/search.h"

namespace gr::aofdm::design {

fec::sparse_matrix edge_growth(const std::vector<int>& degrees,
                               int checks,
                               uint64_t seed,
                               const progress& report)
{
    require_room(degrees, checks);
    graph tanner(static_cast<int>(degrees.size()), checks);
    random_source random(seed);
    double done = 0;
    for (const int bit : ascending_order(degrees)) {
        report(done++ / tanner.bits());
        for (int edge = 0; edge < degrees[bit]; edge++) {
            const int check =
                tanner.best_check(bit, checks, unlimited, unlimited, random);
            if (check < 0)
                refuse_crowded(degrees, checks);
            tanner.connect(bit, check);
        }
    }
    return tanner.matrix();
}

} // namespace gr::aofdm::design
