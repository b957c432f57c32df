// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bit_matrix.h"
#include "fec/matrix.h"

namespace gr::aofdm::fec {

/// Dense elimination is cubic, so a matrix that leaves more rows to it is refused.
inline constexpr size_t max_gap = 16384;

/// An order in which H's rows give its unknown bits by substitution, once a few of those
/// are guessed. Richardson and Urbanke (2001) call what is left the gap.
struct triangulation {
    struct pivot {
        int row, column;
    };
    /// In each of these rows, all other columns are known by its turn.
    std::vector<pivot> pivots;
    std::vector<int> guessed_columns;
    /// The rows that solve no column, and so put conditions on the guesses.
    std::vector<int> gap_rows;

    /// \throws std::invalid_argument if the gap is above `max_gap`.
    triangulation(const sparse_matrix& matrix, std::vector<bool> is_unknown);

    /// Row c tells which gap rows change if bit c does, and the pivots then follow.
    bit_matrix effects(const sparse_matrix& matrix) const;
};

} // namespace gr::aofdm::fec
