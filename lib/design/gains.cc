// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/gains.h"

#include "design/gaussian.h"
#include "support/check.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::design {

bit_gains stretch(const std::vector<double>& gains, int n)
{
    if (gains.empty())
        refuse("gains is empty; give |H|^2 for one carrier or more");
    for (size_t i = 0; i < gains.size(); i++)
        if (!std::isfinite(gains[i]) || gains[i] < 0)
            refuse("gains[",
                   i,
                   "] is ",
                   gains[i],
                   "; give |H|^2: finite, linear, 0 or more");
    bit_gains result(n);
    for (size_t bit = 0; bit < result.size(); bit++)
        result[bit] = gains[bit * gains.size() / n];
    const double peak = *std::max_element(result.begin(), result.end());
    if (peak == 0)
        refuse("gains is zero under all ", n, " bits, so nothing would arrive");
    for (double& gain : result)
        gain = gain / peak < 1e-12 ? 0 : gain / peak;
    const double mean = std::accumulate(result.begin(), result.end(), 0.0) / n;
    for (double& gain : result)
        gain /= mean;
    return result;
}

void require_live_bits(const bit_gains& gains, int k)
{
    const auto n = static_cast<double>(gains.size());
    const double live =
        n - static_cast<double>(std::count(gains.begin(), gains.end(), 0));
    if (live < k)
        refuse("only ",
               live,
               " of the ",
               n,
               " bits have any gain, so the rate can be at most ",
               std::floor(1000 * live / n) / 1000);
}

double limit_db(const bit_gains& gains, double rate)
{
    return least_that(-2, highest_ebn0_db, 1e-3, [&](double db) {
        const double mean = soft_mean(db, rate);
        double entropy = 0;
        for (const double gain : gains)
            entropy += conditional_entropy()(gain * mean);
        // The slack lets a channel with just k bits that arrive have a limit.
        return entropy / static_cast<double>(gains.size()) <= 1 - rate + 1e-5;
    });
}

} // namespace gr::aofdm::design
