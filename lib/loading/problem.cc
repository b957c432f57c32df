// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/problem.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <cfloat>

namespace gr::aofdm::loading {
namespace {

/// A quick test, which can be vectorised, for limits that aren't negative. It fails on
/// -0.
bool all_within(const std::vector<double>& values, double lowest, double highest)
{
    uint64_t differences = 0;
    for (const double value : values)
        differences |= (pattern_of(value) - pattern_of(lowest)) |
                       (pattern_of(highest) - pattern_of(value));
    return differences >> 63 == 0;
}

void require_nonnegative(const char* name, const std::vector<double>& values, double most)
{
    if (all_within(values, 0, most))
        return;
    for (size_t i = 0; i < values.size(); i++)
        if (!(values[i] >= 0 && values[i] <= most))
            refuse(name, "[", i, "] is ", values[i], ", outside 0..", most);
}

} // namespace

int problem::bits_at(double snr) const
{
    int bits = static_cast<int>(levels.size()) - 1;
    while (bits > 0 && !(levels[bits] <= snr && levels[bits] != unlimited))
        bits--;
    return bits;
}

bool problem::has_holes() const
{
    return std::count(levels.begin(), levels.begin() + bits_at(unlimited), unlimited) > 0;
}

std::vector<int> problem::most_bits() const
{
    const int largest = bits_at(unlimited);
    const double surely_fits =
        mask.empty() ? std::max(2 * levels[largest] / most_power, DBL_MIN) : unlimited;
    std::vector<int> most(size(), largest);
    if (mask.empty() && all_within(cnr, surely_fits, unlimited) && largest > 0)
        return most;
    for (size_t k = 0; k < size(); k++) {
        if (cnr[k] > surely_fits)
            continue;
        // The product is quick, but the quotient is what must fit.
        const double limit = std::min(mask_at(mask, k), most_power);
        most[k] = bits_at(limit * cnr[k] * (1 + tolerance));
        while (!(power(k, most[k]) <= limit))
            most[k]--;
    }
    return most;
}

int64_t solution::total_bits() const { return sum_of(bits); }

double solution::total_power() const { return sum_of(power); }

void validate_channel(const std::vector<double>& cnr, const std::vector<double>& mask)
{
    in_range("the length of cnr", cnr.size(), 0, 1 << 24);
    if (cnr.empty())
        refuse("cnr is empty");
    require_nonnegative("cnr", cnr, 1e100);
    if (mask.size() > 1 && mask.size() != cnr.size())
        refuse("mask has ", mask.size(), " entries, but cnr has ", cnr.size());
    require_nonnegative("mask", mask, unlimited);
}

void validate_budget(double power) { in_range("power", power, 0, 1e100); }

void validate(const problem& channel)
{
    validate_channel(channel.cnr, channel.mask);
    const auto& levels = channel.levels;
    in_range("the length of levels", levels.size(), 2, largest_constellation + 1);
    require_nonnegative("levels", levels, unlimited);
    if (levels[0] != 0)
        refuse("levels[0] is ", levels[0], ", but no bits need an SNR of 0");
    double previous = 0;
    for (size_t b = 1; b < levels.size(); b++) {
        if (levels[b] == unlimited)
            continue;
        if (levels[b] < previous)
            refuse("levels[", b, "] is ", levels[b], ", but more bits need more SNR");
        previous = in_range("an entry of levels", levels[b], 1e-100, 1e100);
    }
}

solution with_power(const problem& channel, std::vector<int> bits, int64_t iterations)
{
    std::vector<double> power(bits.size());
    const double *levels = channel.levels.data(), *cnr = channel.cnr.data();
#pragma omp simd simdlen(4)
    for (size_t k = 0; k < bits.size(); k++) // 0 bits on a dead carrier must give 0.
        power[k] = levels[bits[k]] / (cnr[k] > 0 ? cnr[k] : 1);
    return { std::move(bits), std::move(power), iterations };
}

std::vector<int> by_strength(const std::vector<double>& cnr)
{
    std::vector<int> order;
    for (size_t k = 0; k < cnr.size(); k++)
        if (cnr[k] > 1e-200) // Weaker ones would overflow what their inverses add up to.
            order.push_back(static_cast<int>(k));
    std::stable_sort(
        order.begin(), order.end(), [&](int a, int b) { return cnr[a] > cnr[b]; });
    return order;
}

} // namespace gr::aofdm::loading
