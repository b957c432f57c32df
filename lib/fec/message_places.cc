// SPDX-License-Identifier: GPL-3.0-or-later
// Plain elimination from the right would take minutes on a long code. So the last
// columns, as many as there are rows, are triangulated together, and only their gap is
// dense.
#include "fec/message_places.h"

#include "fec/triangulation.h"

#include <algorithm>

namespace gr::aofdm::fec {
namespace {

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
