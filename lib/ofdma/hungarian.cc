// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/hungarian.h"
#include "ofdma/problem.h"

#include <algorithm>

namespace gr::aofdm::ofdma {
namespace {

class assignment
{
public:
    explicit assignment(const std::vector<std::vector<double>>& costs)
        : d_costs(costs),
          d_row_prices(costs.size()),
          d_column_prices(costs[0].size()),
          d_row_of(costs[0].size(), nobody)
    {
    }

    /// Gives `first` one more column, along the cheapest path to a free one.
    void grow(int first)
    {
        const size_t columns = d_row_of.size();
        std::vector<double> to_row(d_costs.size(), unlimited),
            to_column(columns, unlimited);
        std::vector<int> reached_from(columns), entered_by(d_costs.size());
        int column = 0;
        to_row[first] = 0;
        for (int row = first; row != nobody; row = d_row_of[column]) {
            double nearest = unlimited;
            for (size_t c = 0; c < columns; c++) {
                if (d_row_of[c] != nobody && to_row[d_row_of[c]] != unlimited)
                    continue;
                const double distance = to_row[row] + d_costs[row][c] -
                                        d_row_prices[row] - d_column_prices[c];
                if (distance < to_column[c]) {
                    to_column[c] = distance;
                    reached_from[c] = row;
                }
                if (to_column[c] < nearest) {
                    nearest = to_column[c];
                    column = static_cast<int>(c);
                }
            }
            if (const int next = d_row_of[column]; next != nobody) {
                to_row[next] = nearest;
                entered_by[next] = column;
            }
        }

        // The new prices leave no cost below them, and the path's costs equal to them.
        const double length = to_column[column];
        for (size_t r = 0; r < to_row.size(); r++)
            d_row_prices[r] += std::max(length - to_row[r], 0.0);
        for (size_t c = 0; c < columns; c++)
            if (d_row_of[c] != nobody)
                d_column_prices[c] -= std::max(length - to_row[d_row_of[c]], 0.0);
        while ((d_row_of[column] = reached_from[column]) != first)
            column = entered_by[d_row_of[column]];
    }

    const std::vector<int>& rows() const { return d_row_of; }

private:
    const std::vector<std::vector<double>>& d_costs;
    std::vector<double> d_row_prices, d_column_prices;
    std::vector<int> d_row_of;
};

} // namespace

std::vector<int> hungarian(const std::vector<std::vector<double>>& costs,
                           const std::vector<int>& counts)
{
    assignment result(costs);
    for (size_t row = 0; row < counts.size(); row++)
        for (int i = 0; i < counts[row]; i++)
            result.grow(static_cast<int>(row));
    return result.rows();
}

} // namespace gr::aofdm::ofdma
