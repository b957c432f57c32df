// SPDX-License-Identifier: GPL-3.0-or-later
// The inner loops of the dual problem. Each carrier picks a user and a size, or nothing,
// with a probability that goes as 2^value. Arrays have a `padded` number of carriers.
#pragma once

#include "ofdma/prices.h"

#include <boost/align/aligned_allocator.hpp>

namespace gr::aofdm::ofdma {

using aligned_floats = std::vector<float, boost::alignment::aligned_allocator<float, 64>>;

/// One user's choices. The value of `sizes[i]` bits on carrier k is
/// per_carrier + per_bit sizes[i] + per_power levels[i] inverse[k]; nothing has value 0.
struct softmax_user {
    std::vector<float> sizes, levels;
    aligned_floats inverse, most; ///< For each carrier; `most` is its largest size.
    float per_carrier = 0, per_bit = 0, per_power = 0;

    /// Written by `softmax_choices`: the user's expected part of each carrier.
    aligned_floats time_share, bits, power;

    /// Also written: expectations, summed over the carriers.
    struct {
        double time_share, bits, power, bits_squared, bits_by_power, power_squared;
    } sums{};

    aligned_floats scratch;
};

/// Writes each carrier's highest value to `top`, and the sum of 2^(value - top) over its
/// choices to `total`. Terms under 2^-16 are left out.
void softmax_choices(std::vector<softmax_user>& users,
                     aligned_floats& top,
                     aligned_floats& total);

/// For each carrier, the most that the user gains from any size, or from none. This one
/// is exact, and needs no padding.
std::vector<double> best_values(const task& job, int user, const multipliers& m);

/// The sum of a[k] b[k].
double dot(const float* a, const float* b, size_t count);

} // namespace gr::aofdm::ofdma
