// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <limits>
#include <stdexcept>
#include <vector>

namespace gr::aofdm::loading {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// One user's channel, and what each constellation costs on it.
struct problem {
    /// The SNR of each carrier at power 1. A carrier with 0 gets nothing.
    std::vector<double> cnr;
    /// levels[b] is the SNR that b bits need. levels[0] is 0, and infinity forbids a
    /// size.
    std::vector<double> levels;
    /// The most power on each carrier: empty for no limit, one number, or one for each.
    std::vector<double> mask;

    double power(size_t carrier, int bits) const
    {
        return bits ? levels[bits] / cnr[carrier] : 0;
    }

    /// The largest constellation that is allowed and fits under the mask.
    int most_bits(size_t carrier) const;
};

struct solution {
    std::vector<int> bits;
    std::vector<double> power;
};

/// A demand that can't be met. The message says what can.
class infeasible : public std::invalid_argument
{
public:
    using std::invalid_argument::invalid_argument;
};

/// The limit that `mask`, in any of its three forms, puts on one carrier.
inline double mask_at(const std::vector<double>& mask, size_t carrier)
{
    return mask.empty() ? unlimited : mask[mask.size() == 1 ? 0 : carrier];
}

/// Each \throws std::invalid_argument naming the argument at fault.
void validate_channel(const std::vector<double>& cnr, const std::vector<double>& mask);
void validate_budget(double power);
void validate(const problem& channel);

/// `bits`, with the power that each carrier needs for them.
solution with_power(const problem& channel, std::vector<int> bits);

/// levels[b] = gap (2^b - 1). The gap is linear.
std::vector<double> gap_levels(double gap, int max_bits);

} // namespace gr::aofdm::loading
