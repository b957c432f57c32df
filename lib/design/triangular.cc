// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/methods.h"

#include <algorithm>

namespace gr::aofdm::design {

fec::code_definition triangular(const std::vector<int>& degrees,
                                const std::vector<bool>& is_message,
                                uint64_t seed,
                                const progress& report)
{
    const auto n = static_cast<int>(degrees.size());
    std::vector<int> message, parity;
    for (int bit = 0; bit < n; bit++)
        (is_message.at(bit) ? message : parity).push_back(bit);
    const auto checks = static_cast<int>(parity.size());
    require_room(degrees, checks);

    // The order is random within a degree, or a fade would erase a run of the diagonal.
    random_source random(seed);
    const auto lower = [&](int a, int b) { return degrees[a] < degrees[b]; };
    for (auto* bits : { &parity, &message }) {
        shuffle(*bits, random);
        std::stable_sort(bits->begin(), bits->end(), lower);
    }

    graph tanner(n, checks);
    double done = 0;
    const auto fill = [&](int bit, int rows) {
        report(done++ / n);
        while (static_cast<int>(tanner.checks_of(bit).size()) < degrees[bit]) {
            const int check = tanner.best_check(bit, rows, unlimited, 0, random);
            if (check < 0)
                return false;
            tanner.connect(bit, check);
        }
        return true;
    };
    for (int row = 0; row < checks; row++) {
        tanner.connect(parity[row], row);
        fill(parity[row], row);
    }
    for (auto bit = message.rbegin(); bit != message.rend(); bit++)
        if (!fill(*bit, checks))
            refuse_crowded(degrees, checks);
    return { tanner.matrix(), message, {}, true };
}

} // namespace gr::aofdm::design
