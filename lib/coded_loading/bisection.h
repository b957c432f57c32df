// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coded_loading/modes.h"
#include "loading/problem.h"

namespace gr::aofdm::coded_loading {

/// The coded bisection of Bockelmann's Fig. 4. It searches for the price of a bit at
/// which the carriers' modes add up to a target.
class bisection
{
public:
    /// `modes` are by growing SNR. Of `channel`, which must outlive this, it reads the
    /// cnr and the mask.
    bisection(const loading::problem& channel, const std::vector<mode>& modes);

    /// What all carriers together can carry, in `parts_of_a_bit`.
    int64_t most_parts() const { return d_most_parts; }

    /// A mode for each carrier, for a target of at most `most_parts()`. They exceed it by
    /// less than one step of a hull, and no modes carry as much with less power.
    std::vector<mode> run(int64_t target_parts) const;

private:
    struct point;
    point at_price(double price) const;
    void settle_ties(point& low, const point& high, int64_t target_parts) const;
    const mode_hull& hull_of(size_t k) const { return d_hulls[d_hull_index[k]]; }

    const std::vector<double>& d_cnr;
    /// One for each largest mode, since a mask cuts each carrier's modes short.
    std::vector<mode_hull> d_hulls;
    std::vector<uint8_t> d_hull_index;
    int64_t d_most_parts = 0;
};

} // namespace gr::aofdm::coded_loading
