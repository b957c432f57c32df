// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/algorithms.h"

#include <algorithm>

namespace gr::aofdm::ofdma {

std::vector<int> hungarian(const std::vector<std::vector<double>>& costs,
                           const std::vector<int>& counts)
{
    const size_t rows = costs.size(), columns = costs[0].size();
    std::vector<double> row_prices(rows), column_prices(columns);
    std::vector<int> row_of(columns, nobody);

    // Gives `first` one more column, along the cheapest path to a free one.
    const auto grow = [&](int first) {
        std::vector<double> to_row(rows, unlimited), to_column(columns, unlimited);
        std::vector<int> reached_from(columns), entered_by(rows);
        int column = 0;
        to_row[first] = 0;
        for (int row = first; row != nobody; row = row_of[column]) {
            double nearest = unlimited;
            for (size_t c = 0; c < columns; c++) {
                if (row_of[c] != nobody && to_row[row_of[c]] != unlimited)
                    continue;
                const double distance =
                    to_row[row] + costs[row][c] - row_prices[row] - column_prices[c];
                if (distance < to_column[c]) {
                    to_column[c] = distance;
                    reached_from[c] = row;
                }
                if (to_column[c] < nearest) {
                    nearest = to_column[c];
                    column = static_cast<int>(c);
                }
            }
            if (const int next = row_of[column]; next != nobody) {
                to_row[next] = nearest;
                entered_by[next] = column;
            }
        }

        // The new prices leave no cost below them, and the path's costs equal to them.
        const double length = to_column[column];
        for (size_t r = 0; r < to_row.size(); r++)
            row_prices[r] += std::max(length - to_row[r], 0.0);
        for (size_t c = 0; c < columns; c++)
            if (row_of[c] != nobody)
                column_prices[c] -= std::max(length - to_row[row_of[c]], 0.0);
        while ((row_of[column] = reached_from[column]) != first)
            column = entered_by[row_of[column]];
    };
    for (size_t row = 0; row < counts.size(); row++)
        for (int i = 0; i < counts[row]; i++)
            grow(static_cast<int>(row));
    return row_of;
}

} // namespace gr::aofdm::ofdma
