// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/sparse_solver.h"

#include "support/check.h"
#include "support/numbers.h"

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

std::vector<bool> all_but(const std::vector<int>& places, int count)
{
    std::vector<bool> others(count, true);
    for (const int place : places)
        others[place] = false;
    return others;
}

uint8_t sum_over(const std::vector<int>& row, const uint8_t* words)
{
    uint8_t sum = 0;
    for (const int column : row)
        sum ^= words[column];
    return sum;
}

/// Row c of `words` holds bit c of several words. Fills in the pivots of each.
void substitute(const sparse_matrix& matrix,
                const triangulation& order,
                bit_matrix& words)
{
    for (const auto& step : order.pivots)
        for (const int column : matrix.rows[step.row])
            if (column != step.column)
                words.add(step.column, words[column]);
}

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

sparse_solver::sparse_solver(const sparse_matrix& matrix,
                             const std::vector<int>& message_places)
    : d_rows(matrix.rows),
      d_order(matrix, all_but(message_places, matrix.columns)),
      d_corrections(d_order.gap_rows.size(), d_order.guessed_columns.size())
{
    const auto& guessed = d_order.guessed_columns;
    const size_t gap = d_order.gap_rows.size();
    const bit_matrix effects = d_order.effects(matrix);
    gf2_basis spanned(gap, guessed.size());
    for (size_t g = 0; g < guessed.size(); g++)
        if (!spanned.offer(effects[guessed[g]], static_cast<int>(g)))
            refuse("the message can't be in those places: the other columns of H are "
                   "not independent");

    // A row that no guesses can flip alone is redundant, and is right if the others are.
    bit_matrix unit(1, gap);
    for (size_t row = 0; row < gap; row++) {
        unit.clear(0);
        unit.flip(0, row);
        if (!spanned.offer(unit[0]))
            d_corrections.add(row, spanned.sum());
    }
}

void sparse_solver::substitute(uint8_t* words) const
{
    for (const auto& step : d_order.pivots)
        words[step.column] ^= sum_over(d_rows[step.row], words);
}

void sparse_solver::solve(uint8_t* words, bit_matrix& workspace) const
{
    substitute(words);
    const auto& guessed = d_order.guessed_columns;
    if (guessed.empty())
        return;
    for (int word = 0; word < 8; word++)
        workspace.clear(word);
    for (size_t g = 0; g < d_order.gap_rows.size(); g++) {
        unsigned failed = sum_over(d_rows[d_order.gap_rows[g]], words);
        for (; failed; failed &= failed - 1)
            workspace.add(lowest_bit(failed), d_corrections[g]);
    }
    for (int word = 0; word < 8; word++)
        for (size_t g = 0; g < guessed.size(); g++)
            words[guessed[g]] |= workspace.at(word, g) << word;
    substitute(words);
}

/// Plain elimination from the right would take minutes on a long code. So the last
/// columns, as many as there are rows, are triangulated together, and only their gap is
/// dense.
std::vector<int> find_message_places(const sparse_matrix& matrix)
{
    const int n = matrix.columns;
    const int split = std::max(n - static_cast<int>(matrix.rows.size()), 0);
    std::vector<bool> is_parity(split, false);
    is_parity.resize(n, true);
    const triangulation order(matrix, is_parity);
    const auto& guessed = order.guessed_columns;

    // Each guess that depends on others gives a codeword that is 0 before the split.
    bit_matrix guesses(guessed.size(), guessed.size());
    size_t codewords = 0;
    {
        const bit_matrix effects = order.effects(matrix);
        gf2_basis spanned(order.gap_rows.size(), guessed.size());
        for (size_t g = 0; g < guessed.size(); g++)
            if (!spanned.offer(effects[guessed[g]], static_cast<int>(g)))
                guesses.add(codewords++, spanned.sum());
        for (int column = split - 1; column >= 0 && !spanned.is_full(); column--)
            is_parity[column] = spanned.offer(effects[column]);
    }

    // A column is a sum of later ones exactly if some codeword has its first one there.
    bit_matrix words(n, codewords);
    for (size_t word = 0; word < codewords; word++)
        for (size_t g = 0; g < guessed.size(); g++)
            if (guesses.at(word, g))
                words.flip(guessed[g], word);
    substitute(matrix, order, words);
    gf2_basis started(codewords);
    for (int column = split; column < n && !started.is_full(); column++)
        is_parity[column] = !started.offer(words[column]);

    std::vector<int> places;
    for (int column = 0; column < n; column++)
        if (!is_parity[column])
            places.push_back(column);
    return places;
}

} // namespace gr::aofdm::fec
