// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/groups.h"
#include "support/check.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::loading {

problem grouped(const problem& channel, int group)
{
    if (channel.size() % in_range("group", group, 1, 1e9) != 0)
        refuse(
            "group is ", group, ", which doesn't divide ", channel.size(), " carriers");
    const std::vector<double> none(channel.size() / group, unlimited);
    problem merged{ none, channel.levels, channel.mask.size() > 1 ? none : channel.mask };
    for (size_t k = 0; k < channel.size(); k++) {
        merged.cnr[k / group] = std::min(merged.cnr[k / group], channel.cnr[k]);
        if (channel.mask.size() > 1)
            merged.mask[k / group] = std::min(merged.mask[k / group], channel.mask[k]);
    }
    return merged;
}

demand grouped(demand wanted, int group)
{
    if (wanted.is_for_bits() && std::fmod(wanted.bits, group) > 0)
        throw infeasible(text("groups of ",
                              group,
                              " carriers carry multiples of ",
                              group,
                              " bits, not ",
                              wanted.bits));
    return { wanted.bits / group, wanted.power / group, wanted.ber };
}

solution ungroup(const solution& each, int group)
{
    solution all{ {}, {}, each.iterations };
    for (size_t g = 0; g < each.bits.size(); g++) {
        all.bits.insert(all.bits.end(), group, each.bits[g]);
        all.power.insert(all.power.end(), group, each.power[g]);
    }
    if (each.rate)
        all.rate = *each.rate * group;
    return all;
}

} // namespace gr::aofdm::loading
