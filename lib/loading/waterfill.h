// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::aofdm::loading {

/// The power on each carrier that gives the most Shannon capacity.
/// It adds up to `power`, unless every live carrier reaches its `mask` first.
std::vector<double>
waterfill(const std::vector<double>& cnr, double power, const std::vector<double>& mask);

} // namespace gr::aofdm::loading
