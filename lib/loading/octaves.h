// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// Where each bit costs twice the last, loading goes in rounds. A round gives one bit to
/// every carrier that is in it, and the carriers of the next octave down then join.
struct whole_rounds {
    /// Octaves are counted down from `reference`.
    whole_rounds(const problem& channel, double reference, double total_bits);

    std::vector<int> bits; ///< After the last round that fits whole.
    size_t missing = 0;    ///< The bits that remain for the next one.
    int64_t rounds = 0;

    /// The carriers of that round. Each has its cost, which is in [1, 2).
    std::vector<std::pair<double, size_t>> next;

    /// Gives a bit to the first `missing` carriers of `next`.
    solution finish(const problem& channel);
};

} // namespace gr::aofdm::loading
