// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/trend.h"

#include <algorithm>

namespace gr::aofdm::link {
namespace {

constexpr double size_gain = 0.7, slope_gain = 0.7;

/// A prediction multiplies a report's error by about its reach, in spacings.
constexpr double longest_reach = 4;

/// A miss of this share of the power is a jump, not a trend.
constexpr double jump = 0.1;

} // namespace

void trend_filter::add(const report& csi)
{
    auto sizes = csi.cnr();
    d_size.resize(sizes.size());
    d_slope.resize(sizes.size());
    d_spacing = static_cast<double>(csi.time - d_time);
    d_time = csi.time;

    double missed = 0, power = 0;
    for (size_t k = 0; k < sizes.size(); k++) {
        power += sizes[k];
        sizes[k] = std::sqrt(sizes[k]);
        d_size[k] += d_slope[k] * d_spacing;
        missed += std::pow(sizes[k] - d_size[k], 2);
    }
    if (d_spacing <= 0 || !(missed < jump * power)) {
        d_size = sizes;
        std::fill(d_slope.begin(), d_slope.end(), 0);
        return;
    }
    for (size_t k = 0; k < sizes.size(); k++) {
        const double miss = sizes[k] - d_size[k];
        d_size[k] += size_gain * miss;
        d_slope[k] += slope_gain * miss / d_spacing;
    }
}

std::vector<double> trend_filter::predict(double samples) const
{
    const double ahead = std::min(samples, longest_reach * d_spacing);
    std::vector<double> cnr(d_size.size());
    for (size_t k = 0; k < cnr.size(); k++)
        cnr[k] = std::pow(std::max(d_size[k] + d_slope[k] * ahead, 0.0), 2);
    return cnr;
}

} // namespace gr::aofdm::link
