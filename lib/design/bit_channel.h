// SPDX-License-Identifier: GPL-3.0-or-later
// The channel under a codeword. Each bit is one axis of a 4-QAM symbol, or a BPSK symbol.
#pragma once

#include "support/numbers.h"
#include "support/search.h"

#include <algorithm>
#include <vector>

namespace gr::aofdm::design {

/// |H|^2 under each bit, with a mean of 1.
using bit_gains = std::vector<double>;

/// No search goes beyond this Eb/N0.
inline constexpr double highest_ebn0_db = 150;

/// Gives bit i of `n` the gain at i / n. One that is 120 dB below the peak becomes 0.
/// \throws std::invalid_argument if `gains` is empty, negative, not finite or all zero.
bit_gains stretch(const std::vector<double>& gains, int n);

/// \throws std::invalid_argument if fewer than `k` bits arrive at all.
void require_live_bits(const bit_gains& gains, int k);

/// The mean of a soft bit where the gain is 1.
inline double soft_mean(double ebn0_db, double rate)
{
    return 4 * rate * from_db(ebn0_db);
}

/// The Eb/N0 at which the bits' mean information is `rate`. No code works below it.
double limit_db(const bit_gains& gains, double rate);

/// The least Eb/N0 that `holds`, from one that is enough, and most likely only just.
template <typename Predicate>
double least_below(double enough_db, double precision_db, Predicate holds)
{
    double drop = 8 * precision_db;
    for (; enough_db > -2 && holds(enough_db - drop); drop *= 3)
        enough_db -= drop;
    return least_that(enough_db - drop, enough_db, precision_db, holds);
}

// Functions of a soft bit that is Gaussian, with a variance of twice its mean.

/// A falling function of the mean, as a table. It is constant beyond both ends.
class falling_curve
{
public:
    template <typename Function>
    explicit falling_curve(Function function) : d_values(points)
    {
        for (size_t i = 0; i < points; i++)
            d_values[i] = function(mean_at(i));
    }

    double operator()(double mean) const
    {
        const uint64_t place =
            pattern_of(std::min(std::max(mean, least), most)) - pattern_of(least);
        const double* value = &d_values[place >> fraction_bits];
        const auto fraction = static_cast<int64_t>(place & (one_step - 1));
        return value[0] +
               (value[1] - value[0]) * (static_cast<double>(fraction) / one_step);
    }

    double inverse(double value) const;

private:
    // There are 64 points to an octave, so a number's upper bits are its index.
    static constexpr int fraction_bits = 46;
    static constexpr int64_t one_step = int64_t{ 1 } << fraction_bits;
    static constexpr double least = 0x1p-30, most = 0x1p7;
    static constexpr size_t points = 37 * 64 + 2;
    static double mean_at(size_t index);

    std::vector<double> d_values;
};

/// 1 - E[tanh(L / 2)], of Chung, Richardson and Urbanke (2001).
const falling_curve& phi();

/// The entropy of the bit, once the soft bit is known.
const falling_curve& conditional_entropy();

/// The mean whose information is this one's conditional entropy. Such means add at a
/// check.
const falling_curve& reciprocal();

/// The chance that its sign is wrong.
inline double error_chance(double mean) { return std::erfc(std::sqrt(mean) / 2) / 2; }

} // namespace gr::aofdm::design
