// SPDX-License-Identifier: GPL-3.0-or-later
// The channel under a codeword. Each bit is one axis of a 4-QAM symbol, or a BPSK symbol.
#pragma once

#include "support/numbers.h"
#include "support/search.h"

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

} // namespace gr::aofdm::design
