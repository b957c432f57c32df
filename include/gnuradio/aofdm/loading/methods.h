// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/loading/problem.h>

#include <functional>
#include <string>

namespace gr::aofdm::loading {

enum class goal { min_power, max_rate, min_ber };

/// How to solve a problem.
struct approach {
    std::string method = "auto";
    /// So many adjacent carriers share one size and one power, which suits their weakest.
    int group = 1;
};

// Each checks its arguments, and holds the result of a user's method to the limits.
// \throws infeasible if it can't, and std::invalid_argument for a bad argument.

/// Least power for `wanted.bits`, or most bits for `wanted.power`.
solution solve(const problem& channel, demand wanted, const approach& how = {});

/// The power for the least bit error rate with `bits` on every carrier. It reads no
/// levels.
solution
min_ber(const problem& channel, double power, int bits, const approach& how = {});

/// Names with a colon are left out: they stand for functions that were given in passing.
std::vector<std::string> method_names(goal aim);

/// A user's method. For `min_ber` it gets both the power and the constellation in its
/// demand. If it returns no power, the levels decide that.
using custom_method = std::function<solution(const problem&, demand)>;

/// Adds a method, or replaces one that was added. Any thread may call this.
void register_method(goal aim, const std::string& name, custom_method function);

} // namespace gr::aofdm::loading
