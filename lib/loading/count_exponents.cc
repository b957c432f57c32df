// SPDX-License-Identifier: GPL-3.0-or-later
// On gap levels a carrier's bits cost gap / cnr times 1, 2, 4, ... So they are worth cnr,
// cnr / 2, cnr / 4, ...: one mantissa, with falling exponents. A histogram of exponents
// finds the water level to a factor of two, and one of mantissas to a few carriers.
#include "loading/algorithms.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace gr::aofdm::loading {
namespace {

constexpr int mantissa_width = 52, bin_width = 8;
constexpr size_t bins = 1 << bin_width;
constexpr uint64_t mantissa_mask = (uint64_t{ 1 } << mantissa_width) - 1;

uint64_t pattern_of(double value)
{
    uint64_t pattern = 0;
    std::memcpy(&pattern, &value, sizeof(value));
    return pattern;
}

int exponent_of(double value)
{
    return static_cast<int>(pattern_of(value) >> mantissa_width & 0x7ff);
}

std::pair<int, int> exponent_range(const std::vector<double>& values)
{
    int16_t lowest = INT16_MAX,
            highest = 0; // Every vector unit has min and max for these.
    for (const double value : values) {
        lowest = std::min(lowest, static_cast<int16_t>(exponent_of(value)));
        highest = std::max(highest, static_cast<int16_t>(exponent_of(value)));
    }
    return { lowest, highest };
}

/// Weighs every bit as 1.
struct by_count {
    using type = int;
    static int of(double /* cnr */) { return 1; }
    static double scale(int /* exponent */) { return 1; }
};

/// Weighs a bit by its power, which is a scale for its exponent over its mantissa.
struct by_power {
    using type = double;
    double gap;

    static double of(double cnr)
    {
        const uint64_t pattern = (pattern_of(cnr) & mantissa_mask) | pattern_of(1.0);
        std::memcpy(&cnr, &pattern, sizeof(cnr));
        return 1 / cnr;
    }
    double scale(int exponent) const
    {
        return std::ldexp(gap, exponent_of(1.0) - exponent);
    }
};

/// Takes all bits of the highest exponents, while they fit in `left`. Returns the first
/// exponent that doesn't.
template <typename Weight>
int last_exponent(const problem& channel,
                  const std::vector<int>& most,
                  Weight weight,
                  double& left)
{
    // A carrier has a bit at each exponent from its own down. `starting` has that step
    // up, and the step down after its last. Neighbours often share an exponent, and
    // adding to one counter over and over is slow, so they take turns among four.
    constexpr int below = largest_constellation + 1;
    const auto [weakest, strongest] = exponent_range(channel.cnr);
    const int lowest = weakest - below;
    std::vector<std::array<typename Weight::type, 4>> starting(strongest - lowest + 1);
    for (size_t k = 0; k < most.size(); k++) {
        const int place = exponent_of(channel.cnr[k]) - lowest;
        const auto own = weight.of(channel.cnr[k]);
        starting[place][k % 4] += own;
        starting[place - most[k]][k % 4] -= own;
    }

    double taking = 0;
    for (int exponent = strongest; exponent > lowest; exponent--) {
        for (const auto part : starting[exponent - lowest])
            taking += part;
        if (taking < 0.25) { // Any bit weighs more, so this is rounding.
            taking = 0;
            continue;
        }
        if (taking * weight.scale(exponent) > left)
            return exponent;
        left -= taking * weight.scale(exponent);
    }
    return lowest;
}

template <typename Weight>
solution load(const problem& channel, Weight weight, double left)
{
    const auto& cnr = channel.cnr;
    std::vector<int> bits = channel.most_bits();
    const int exponent = last_exponent(channel, bits, weight, left);
    left /= weight.scale(exponent);

    // Each carrier with a bit at that exponent goes into a bin by its mantissa, the
    // largest first. The others go into bins that are never reached.
    std::vector<uint16_t> bin_of(bits.size());
    for (size_t k = 0; k < bits.size(); k++) {
        const auto top =
            static_cast<int>(pattern_of(cnr[k]) >> (mantissa_width - bin_width));
        const int above = (top >> bin_width & 0x7ff) - exponent;
        const bool competes =
            static_cast<unsigned>(above) < static_cast<unsigned>(bits[k]);
        bin_of[k] = (~top & (bins - 1)) + (competes ? 0 : bins);
        bits[k] = std::min(std::max(above, 0), bits[k]);
    }
    std::array<typename Weight::type, 2 * bins> in_bin{};
    for (size_t k = 0; k < bits.size(); k++)
        in_bin[bin_of[k]] += weight.of(cnr[k]);
    uint16_t last = 0;
    while (last < bins - 1 && in_bin[last] <= left)
        left -= in_bin[last++];
    for (size_t k = 0; k < bits.size(); k++)
        bits[k] += bin_of[k] < last;

    std::vector<std::pair<uint64_t, size_t>> rest;
    for (auto at = bin_of.begin();
         (at = std::find(at, bin_of.end(), last)) != bin_of.end();
         ++at)
        rest.emplace_back(~pattern_of(cnr[at - bin_of.begin()]) & mantissa_mask,
                          at - bin_of.begin());
    if (!std::is_sorted(rest.begin(), rest.end())) // A flat channel puts all in one bin.
        std::sort(rest.begin(), rest.end());
    for (const auto& [order, k] : rest) {
        left -= weight.of(cnr[k]);
        bits[k] += left >= 0;
    }
    return with_power(channel, std::move(bits));
}

} // namespace

solution count_exponents(const problem& channel, demand wanted)
{
    if (wanted.is_for_bits())
        return load(channel, by_count(), wanted.bits);
    return load(channel, by_power{ channel.levels[1] }, wanted.power * (1 + tolerance));
}

} // namespace gr::aofdm::loading
