// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/sparse_solver.h"

#include "support/check.h"
#include "support/numbers.h"

namespace gr::aofdm::fec {
namespace {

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

} // namespace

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

} // namespace gr::aofdm::fec
