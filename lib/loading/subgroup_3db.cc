// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

#include <algorithm>
#include <array>

namespace gr::aofdm::loading {
namespace {

constexpr int intervals = 8;

whole_rounds initial_allocation(const problem& channel, demand wanted)
{
    return { channel,
             *std::max_element(channel.cnr.begin(), channel.cnr.end()),
             wanted.bits };
}

} // namespace

solution subgroup_3db_sorted(const problem& channel, demand wanted)
{
    whole_rounds subgroups = initial_allocation(channel, wanted);
    std::sort(subgroups.next.begin(), subgroups.next.end());
    return subgroups.finish(channel);
}

solution subgroup_3db(const problem& channel, demand wanted)
{
    whole_rounds subgroups = initial_allocation(channel, wanted);
    auto& next = subgroups.next;
    const auto interval_of = [](const auto& entry) {
        return static_cast<int>((entry.first - 1) * intervals);
    };
    std::array<size_t, intervals + 1> members{};
    for (const auto& entry : next)
        members[interval_of(entry)]++;
    int last = 0;
    for (size_t served = members[0]; served < subgroups.missing;)
        served += members[++last];

    // Whole intervals are served at once, and the last one by repeated search.
    auto first = std::partition(
        next.begin(), next.end(), [&](const auto& e) { return interval_of(e) < last; });
    const auto end = std::partition(
        first, next.end(), [&](const auto& e) { return interval_of(e) == last; });
    for (; first < next.begin() + subgroups.missing; ++first)
        std::iter_swap(first, std::min_element(first, end));
    return subgroups.finish(channel);
}

} // namespace gr::aofdm::loading
