// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/problem.h"

#include "support/check.h"

#include <cmath>

namespace gr::aofdm::loading {
namespace {

constexpr int largest_constellation = 32;

void require_nonnegative(const char* name, const std::vector<double>& values, double most)
{
    for (size_t i = 0; i < values.size(); i++)
        if (!(values[i] >= 0 && values[i] <= most))
            refuse(name, "[", i, "] is ", values[i], ", outside 0..", most);
}

} // namespace

int problem::most_bits(size_t carrier) const
{
    const double limit =
        std::min(mask_at(mask, carrier), std::numeric_limits<double>::max());
    int bits = static_cast<int>(levels.size()) - 1;
    while (bits > 0 && !(power(carrier, bits) <= limit))
        bits--;
    return bits;
}

void validate_channel(const std::vector<double>& cnr, const std::vector<double>& mask)
{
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
        if (levels[b] < previous || levels[b] == 0)
            refuse("levels[", b, "] is ", levels[b], ", but more bits need more SNR");
        previous = std::isinf(levels[b]) ? previous : levels[b];
    }
}

solution with_power(const problem& channel, std::vector<int> bits)
{
    std::vector<double> power(bits.size());
    for (size_t k = 0; k < bits.size(); k++)
        power[k] = channel.power(k, bits[k]);
    return { std::move(bits), std::move(power) };
}

std::vector<double> gap_levels(double gap, int max_bits)
{
    in_range("gap", gap, 1e-12, 1e12);
    std::vector<double> levels(in_range("max_bits", max_bits, 1, largest_constellation) +
                               1);
    for (int b = 0; b <= max_bits; b++)
        levels[b] = gap * (std::ldexp(1.0, b) - 1);
    return levels;
}

} // namespace gr::aofdm::loading
