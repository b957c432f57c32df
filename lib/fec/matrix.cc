// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/matrix.h"

#include "support/check.h"

namespace gr::aofdm::fec {

void check_size(int64_t rows, int64_t columns, int64_t ones)
{
    in_range("the number of columns", columns, 1, max_columns);
    in_range("the number of rows", rows, 1, max_rows);
    in_range("the number of ones", ones, 1, max_ones);
}

size_t sparse_matrix::ones() const
{
    size_t count = 0;
    for (const auto& row : rows)
        count += row.size();
    return count;
}

sparse_matrix sparse_matrix::transposed() const
{
    sparse_matrix result{ static_cast<int>(rows.size()), {} };
    result.rows.resize(columns);
    for (int r = 0; r < result.columns; r++)
        for (const int column : rows[r])
            result.rows[column].push_back(r);
    return result;
}

} // namespace gr::aofdm::fec
