// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/alone.h"
#include "ofdma/load.h"
#include "support/search.h"

#include <algorithm>
#include <array>
#include <functional>

namespace gr::aofdm::ofdma {

void tighten(task& job)
{
    for (int u = 0; u < job.users(); u++) {
        loading::problem& channel = job.channels[u];
        const double power =
            std::min(job.wants[u].power, job.total_power) * (1 + loading::tolerance);
        const size_t sizes = job.wants[u].bits + 1;
        if (power == unlimited && sizes >= channel.levels.size())
            continue;
        channel.levels.resize(std::min(sizes, channel.levels.size()));
        channel.mask.resize(std::max<size_t>(channel.mask.size(), 1), unlimited);
        for (double& limit : channel.mask)
            limit = std::min(limit, power);
        job.most[u] = channel.most_bits();
    }
}

int fewest_carriers(const task& job, int user)
{
    const loading::problem& channel = job.channels[user];
    const user_limits& wants = job.wants[user];
    std::array<int, loading::largest_constellation + 1> counts{};
    for (const int size : job.most[user])
        counts[size]++;
    std::vector<int> sizes; // Largest first.
    for (int size = loading::largest_constellation; size > 0; size--)
        sizes.insert(sizes.end(), counts[size], size);
    int low = 0;
    for (int room = 0; room < wants.bits; low++)
        room += sizes[low];
    if (wants.power == unlimited && !channel.has_holes())
        return low;

    // No carriers do better than the strongest would with the largest sizes.
    auto gains = channel.cnr;
    int sorted = 0;
    const auto suffice = [&](int count) {
        if (count > sorted) {
            std::nth_element(gains.begin() + sorted,
                             gains.begin() + count - 1,
                             gains.end(),
                             std::greater());
            std::sort(gains.begin() + sorted, gains.begin() + count, std::greater());
            sorted = count;
        }
        loading::problem best{ { gains.begin(), gains.begin() + count },
                               channel.levels,
                               {} };
        for (int i = 0; i < count; i++)
            best.mask.push_back(best.power(i, sizes[i]));
        const auto loaded = try_exactly(best, { wants.bits });
        return loaded &&
               loaded->total_power() <= wants.power * (1 + 2 * loading::tolerance);
    };
    return first_that(low, static_cast<int>(sizes.size()), suffice);
}

} // namespace gr::aofdm::ofdma
