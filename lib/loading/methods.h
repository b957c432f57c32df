// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

#include <string>

namespace gr::aofdm::loading {

/// Each checks its arguments, then runs the named method.
solution min_power(const problem& channel, int bits, const std::string& method = "auto");
solution
max_rate(const problem& channel, double power, const std::string& method = "auto");

/// The methods for `goal`, which is "min_power" or "max_rate".
std::vector<std::string> method_names(const std::string& goal);

} // namespace gr::aofdm::loading
