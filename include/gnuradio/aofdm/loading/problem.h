// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <stdexcept>
#include <vector>

namespace gr::aofdm::loading {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// A budget may be exceeded by this share, so that rounding can't break a tie wrongly.
inline constexpr double tolerance = 1e-12;

/// One user's channel, and what each constellation costs on it.
struct problem {
    /// The SNR of each carrier at power 1. A carrier with 0 gets nothing.
    std::vector<double> cnr;
    /// levels[b] is the SNR that b bits need. levels[0] is 0, and infinity forbids a
    /// size.
    std::vector<double> levels;
    /// The most power on each carrier: empty for no limit, one number, or one for each.
    std::vector<double> mask;

    size_t size() const { return cnr.size(); }

    double power(size_t carrier, int bits) const
    {
        return bits ? levels[bits] / cnr[carrier] : 0;
    }

    /// For each carrier, the largest constellation that is allowed and fits its mask.
    std::vector<int> most_bits() const;

    /// The largest allowed constellation whose level is at most `snr`.
    int bits_at(double snr) const;

    /// Whether a size below the largest is forbidden.
    bool has_holes() const;
};

/// Exactly `bits` with the least power, or the most bits within `power`. The other one
/// is unlimited.
struct demand {
    double bits = unlimited;
    double power = unlimited;
    /// The bit error rate that the levels stand for. Only Wyglinski's method needs it.
    double ber = 1e-5;

    bool is_for_bits() const { return bits != unlimited; }
    bool allows(double total_bits, double total_power) const
    {
        return total_bits <= bits && total_power <= power * (1 + tolerance);
    }
};

struct solution {
    std::vector<int> bits;
    std::vector<double> power;
    /// How often the method's main loop ran; 0 for one that has none.
    int64_t iterations = 0;
    /// The total rate, from a method for which that is not the sum of `bits`.
    std::optional<double> rate = {};

    int64_t total_bits() const;
    double total_power() const;
};

/// A demand that can't be met, or not by the chosen method. The message says what can.
class infeasible : public std::invalid_argument
{
public:
    using std::invalid_argument::invalid_argument;
};

} // namespace gr::aofdm::loading
