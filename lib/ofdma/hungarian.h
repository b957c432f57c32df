// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::aofdm::ofdma {

/// The row of each column, such that row r has `counts[r]` columns and the sum of their
/// `costs` is least. The counts add up to the columns, and costs are finite and not
/// negative. O(rows columns^2), since the copies of a row are searched as one.
std::vector<int> hungarian(const std::vector<std::vector<double>>& costs,
                           const std::vector<int>& counts);

} // namespace gr::aofdm::ofdma
