// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::aofdm::fec {

/// The largest parity-check matrix that is accepted.
inline constexpr int max_columns = 1 << 18;
inline constexpr int max_rows = 1 << 18;
inline constexpr int max_ones = 1 << 22;

/// \throws std::invalid_argument naming the limit, if a matrix of this size is past one.
void check_size(int64_t rows, int64_t columns, int64_t ones);

/// A binary matrix.
struct sparse_matrix {
    int columns = 0;
    /// Where each row has its ones, in ascending order.
    std::vector<std::vector<int>> rows;

    size_t ones() const;
    sparse_matrix transposed() const;
};

} // namespace gr::aofdm::fec
