// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/triangulation.h"

#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::fec {
namespace {

/// The rows that still have unknown columns, by how many.
class open_rows
{
public:
    open_rows(const sparse_matrix& matrix, const std::vector<bool>& is_unknown)
    {
        for (const auto& row : matrix.rows) {
            d_unknowns.push_back(std::count_if(
                row.begin(), row.end(), [&](int column) { return is_unknown[column]; }));
            file(static_cast<int>(d_unknowns.size()) - 1);
        }
    }

    size_t unknowns(int row) const { return d_unknowns[row]; }

    void learn_one_of(int row)
    {
        d_unknowns[row]--;
        file(row);
    }

    /// One with the fewest unknowns, or -1.
    int easiest()
    {
        for (; d_fewest < d_by_count.size(); d_fewest++)
            for (auto& rows = d_by_count[d_fewest]; !rows.empty(); rows.pop_back())
                if (d_unknowns[rows.back()] == d_fewest)
                    return rows.back();
        return -1;
    }

private:
    void file(int row)
    {
        const size_t count = d_unknowns[row];
        if (count == 0)
            return;
        d_by_count.resize(std::max(d_by_count.size(), count + 1));
        d_by_count[count].push_back(row);
        d_fewest = std::min(d_fewest, count);
    }

    std::vector<size_t> d_unknowns;
    std::vector<std::vector<int>> d_by_count; ///< Stale entries are skipped when met.
    size_t d_fewest = 1;
};

} // namespace

triangulation::triangulation(const sparse_matrix& matrix, std::vector<bool> is_unknown)
{
    const auto rows_of = matrix.transposed().rows;
    open_rows open(matrix, is_unknown);
    std::vector<bool> is_pivot(matrix.rows.size());
    for (int row = open.easiest(); row >= 0; row = open.easiest()) {
        // Guessing the busiest column frees the most rows.
        int chosen = -1;
        for (const int column : matrix.rows[row])
            if (is_unknown[column] &&
                (chosen < 0 || rows_of[column].size() > rows_of[chosen].size()))
                chosen = column;
        if (open.unknowns(row) == 1) {
            pivots.push_back({ row, chosen });
            is_pivot[row] = true;
        } else if (guessed_columns.size() < max_gap) {
            guessed_columns.push_back(chosen);
        } else {
            break;
        }
        is_unknown[chosen] = false;
        for (const int other : rows_of[chosen])
            open.learn_one_of(other);
    }
    for (int column = 0; column < matrix.columns; column++)
        if (is_unknown[column])
            guessed_columns.push_back(column);
    for (size_t row = 0; row < is_pivot.size(); row++)
        if (!is_pivot[row] && !matrix.rows[row].empty())
            gap_rows.push_back(static_cast<int>(row));
    if (std::max(gap_rows.size(), guessed_columns.size()) > max_gap)
        refuse("the matrix is too far from triangular: encoding it would take dense "
               "elimination on more than ",
               max_gap,
               " rows");
}

bit_matrix triangulation::effects(const sparse_matrix& matrix) const
{
    bit_matrix result(matrix.columns, gap_rows.size());
    for (size_t g = 0; g < gap_rows.size(); g++)
        for (const int column : matrix.rows[gap_rows[g]])
            result.flip(column, g);
    for (auto step = pivots.rbegin(); step != pivots.rend(); step++)
        for (const int column : matrix.rows[step->row])
            if (column != step->column)
                result.add(column, result[step->column]);
    return result;
}

} // namespace gr::aofdm::fec
