// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// A change to one carrier.
struct change {
    double power;
    int carrier;
    int bits;
};

/// The cheapest way to add each number of bits, with at most one change for a carrier.
class repair
{
public:
    /// `changes` are in order of carrier, and none is of more than `largest` bits.
    repair(const std::vector<change>& changes, int largest);

    /// Unlimited if the changes can't add up to `extra`.
    double power_for(int extra) const;
    void apply(int extra, std::vector<int>& bits) const;

private:
    struct path {
        double power;
        int last; ///< Its last change, in the trail.
    };
    int d_reach = 0; ///< Paths have -reach..reach bits.
    std::vector<path> d_best;
    std::vector<std::pair<change, int>> d_trail; ///< A change, and the one before it.
};

} // namespace gr::aofdm::loading
