// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/levels.h"
#include "modulation/error_rate.h"
#include "support/check.h"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>

namespace gr::aofdm::loading {
namespace {

double points_beyond_one(int bits) { return std::ldexp(1.0, bits) - 1; }

} // namespace

std::vector<double> gap_levels(double gap, int max_bits)
{
    in_range("gap", gap, least_gap, most_gap);
    std::vector<double> levels(in_range("max_bits", max_bits, 1, largest_constellation) +
                               1);
    for (int b = 0; b <= max_bits; b++)
        levels[b] = gap * points_beyond_one(b);
    return levels;
}

double snr_gap(double symbol_error_rate)
{
    const double x =
        boost::math::erfc_inv(in_range("ser", symbol_error_rate, 1e-100, 0.5) / 2);
    return 2 * x * x / 3;
}

std::vector<double> qam_levels(double ber, int max_bits)
{
    in_range("ber", ber, least_ber, most_ber);
    std::vector<double> levels(in_range("max_bits", max_bits, 1, largest_qam) + 1);
    for (int b = 1; b <= max_bits; b++)
        levels[b] = modulation::error_curve({ b }).snr_for(ber);
    return levels;
}

double fitted_gap(const problem& channel)
{
    double sum = 0, count = 0;
    for (size_t b = 1; b < channel.levels.size(); b++)
        if (channel.levels[b] != unlimited) {
            sum += std::log(channel.levels[b] / points_beyond_one(static_cast<int>(b)));
            count++;
        }
    return std::exp(sum / std::max(count, 1.0));
}

bool has_gap_levels(const problem& channel)
{
    const auto& levels = channel.levels;
    const int largest = channel.bits_at(unlimited);
    for (int b = 2; b <= largest; b++)
        if (!(std::abs(levels[b] / (levels[1] * points_beyond_one(b)) - 1) <
              tolerance / 10))
            return false;
    return largest > 0;
}

void keep_sizes(std::vector<double>& levels, const std::vector<int>& sizes)
{
    for (const int size : sizes)
        in_range("an entry of sizes", size, 0, static_cast<double>(levels.size() - 1));
    for (size_t b = 1; b < levels.size() && !sizes.empty(); b++)
        if (std::count(sizes.begin(), sizes.end(), b) == 0)
            levels[b] = unlimited;
}

} // namespace gr::aofdm::loading
