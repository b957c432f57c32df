// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdma/task.h"

namespace gr::aofdm::ofdma {

/// How many bits each user should get from a shared budget, on its `subsets`.
std::vector<int> split_power(const task& job,
                             const std::vector<std::vector<int>>& subsets);

} // namespace gr::aofdm::ofdma
