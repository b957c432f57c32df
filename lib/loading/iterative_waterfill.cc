// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/waterfill.h"

#include <algorithm>

namespace gr::aofdm::loading {
namespace {

solution refill(const problem& channel, double power, int bits, bool one_at_a_time)
{
    solution result{ {}, std::vector<double>(channel.size()) };
    waterfiller water(error_rate_bins(channel, bits));
    for (;;) {
        result.iterations++;
        water.reset();
        water.add_power(std::max(power, 0.0));
        const auto fullest = water.measure(result.power);
        if (!fullest)
            return result;
        power -= water.clip(result.power, one_at_a_time ? fullest : std::nullopt).first;
    }
}

} // namespace

solution iwf(const problem& channel, double power, int bits)
{
    return refill(channel, power, bits, true);
}

solution siw(const problem& channel, double power, int bits)
{
    return refill(channel, power, bits, false);
}

} // namespace gr::aofdm::loading
