// SPDX-License-Identifier: GPL-3.0-or-later
// On gap levels a carrier's bits cost gap / cnr times 1, 2, 4, ... So they are worth cnr,
// cnr / 2, cnr / 4, ...: one mantissa, with falling exponents. A histogram of exponents
// finds the water level to a factor of two, and one of mantissas to a few carriers.
#include "loading/algorithms.h"
#include "support/numbers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace gr::aofdm::loading {
namespace {

constexpr int mantissa_width = 52, bin_width = 8;
constexpr size_t bin_count = 1 << bin_width;
constexpr uint64_t mantissa_mask = (uint64_t{ 1 } << mantissa_width) - 1;


int exponent_of(double value)
{
    return static_cast<int>(pattern_of(value) >> mantissa_width & 0x7ff);
}

/// The exponent of each value, and the first bits of its mantissa.
struct leading_bits {
    explicit leading_bits(const std::vector<double>& values)
        : exponent(values.size()), bin(values.size())
    {
        for (size_t k = 0; k < values.size(); k++) {
            const auto top = static_cast<uint32_t>(pattern_of(values[k]) >>
                                                   (mantissa_width - bin_width));
            exponent[k] = static_cast<int16_t>(top >> bin_width & 0x7ff);
            bin[k] = static_cast<int16_t>(~top & (bin_count - 1));
        }
    }

    // Every vector unit has min and max for 16 bits.
    std::vector<int16_t> exponent;
    std::vector<int16_t> bin; ///< 0 for the largest mantissas.
};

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
                  const std::vector<int16_t>& exponents,
                  const std::vector<int>& most,
                  Weight weight,
                  double& left)
{
    int16_t weakest = INT16_MAX, strongest = 0;
    for (const int16_t exponent : exponents) {
        weakest = std::min(weakest, exponent);
        strongest = std::max(strongest, exponent);
    }

    // A carrier has a bit at each exponent from its own down, until it is full.
    // Neighbours are often alike, and adding to one counter over and over is slow, so
    // they take turns among four.
    const size_t sizes = channel.levels.size(), span = strongest - weakest + 1;
    std::vector<std::array<typename Weight::type, 4>> alike(span * sizes);
    for (size_t k = 0; k < most.size(); k++)
        alike[(strongest - exponents[k]) * sizes + most[k]][k % 4] +=
            weight.of(channel.cnr[k]);
    std::vector<double> joining(span + sizes);
    for (size_t down = 0; down < span; down++)
        for (size_t bits = 1; bits < sizes; bits++) {
            const auto& parts = alike[down * sizes + bits];
            const double total = parts[0] + parts[1] + parts[2] + parts[3];
            joining[down] += total;
            joining[down + bits] -= total;
        }

    int exponent = strongest;
    double taking = 0;
    for (const double change : joining) {
        taking += change;
        if (taking < 0.25) // Any bit weighs more, so this is rounding.
            taking = 0;
        else if (taking * weight.scale(exponent) > left)
            break;
        else
            left -= taking * weight.scale(exponent);
        exponent--;
    }
    return exponent;
}

/// How many bits a carrier has at exponents above `threshold`. It has no branch, so that
/// loops over it are vectorised.
int16_t bits_above(int threshold, int16_t exponent, int16_t most)
{
    const auto above = static_cast<int16_t>(exponent - threshold);
    const int16_t some = above > 0 ? above : int16_t{ 0 };
    return some < most ? some : most;
}

/// Calls `found` with each place of `wanted`. It is rare, so whole runs are tested at
/// once.
template <typename Found>
void for_each_equal(const std::vector<int16_t>& values, int16_t wanted, Found found)
{
    constexpr size_t run = 32;
    for (size_t first = 0; first < values.size(); first += run) {
        const size_t end = std::min(first + run, values.size());
        int16_t count = 0;
        for (size_t k = first; k < end; k++)
            count = static_cast<int16_t>(count + (values[k] == wanted));
        for (size_t k = first; count > 0; k++)
            if (values[k] == wanted) {
                found(k);
                count--;
            }
    }
}

template <typename Weight>
solution load(const problem& channel, Weight weight, double left)
{
    const auto& cnr = channel.cnr;
    std::vector<int> bits = channel.most_bits();
    leading_bits leading(cnr);
    const int exponent = last_exponent(channel, leading.exponent, bits, weight, left);
    left /= weight.scale(exponent);

    // The carriers with a bit at that exponent compete by their mantissas. The others go
    // into bins that are never reached.
    auto& bin_of = leading.bin;
    for (size_t k = 0; k < bits.size(); k++) {
        const auto most = static_cast<int16_t>(bits[k]);
        const int16_t sure = bits_above(exponent, leading.exponent[k], most),
                      at_best = bits_above(exponent - 1, leading.exponent[k], most);
        bin_of[k] = static_cast<int16_t>(bin_of[k] + (sure + 1 - at_best) * bin_count);
        bits[k] = sure;
    }
    std::array<typename Weight::type, 2 * bin_count> in_bin{};
    for (size_t k = 0; k < bits.size(); k++)
        in_bin[bin_of[k]] += weight.of(cnr[k]);
    int16_t last = 0;
    while (last + 1UL < bin_count && in_bin[last] <= left)
        left -= in_bin[last++];
    for (size_t k = 0; k < bits.size(); k++)
        bits[k] += bin_of[k] < last;

    std::vector<std::pair<uint64_t, size_t>> rest;
    for_each_equal(bin_of, last, [&](size_t k) {
        rest.emplace_back(~pattern_of(cnr[k]) & mantissa_mask, k);
    });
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
