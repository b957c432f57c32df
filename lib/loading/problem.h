// SPDX-License-Identifier: GPL-3.0-or-later
// What the library itself needs, beyond the public header.
#pragma once

#include <gnuradio/aofdm/loading/problem.h>

namespace gr::aofdm::loading {

inline constexpr int largest_constellation = 32;

/// Beyond this, sums of powers could overflow.
inline constexpr double most_power = 1e290;

/// The limit that `mask`, in any of its three forms, puts on one carrier.
inline double mask_at(const std::vector<double>& mask, size_t carrier)
{
    if (mask.empty())
        return unlimited;
    return mask[mask.size() == 1 ? 0 : carrier];
}

/// Each \throws std::invalid_argument naming the argument at fault.
void validate_channel(const std::vector<double>& cnr, const std::vector<double>& mask);
void validate_budget(double power);
void validate(const problem& channel);

/// `bits`, with the power that each carrier needs for them.
solution
with_power(const problem& channel, std::vector<int> bits, int64_t iterations = 0);

/// The live carriers, strongest first.
std::vector<int> by_strength(const std::vector<double>& cnr);

} // namespace gr::aofdm::loading
