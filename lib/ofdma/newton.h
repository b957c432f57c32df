// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::aofdm::ofdma {

/// The function slopes x + x curvature x / 2, on a box around 0.
struct quadratic {
    explicit quadratic(size_t size)
        : curvature(size, std::vector<double>(size)),
          slopes(size),
          lowest(size),
          highest(size)
    {
    }

    std::vector<std::vector<double>> curvature; ///< Symmetric and positive definite.
    std::vector<double> slopes, lowest, highest;
};

/// Nearly its minimum: a variable that leaves the box is pinned to it for good.
std::vector<double> lowest_point(const quadratic& model);

} // namespace gr::aofdm::ofdma
