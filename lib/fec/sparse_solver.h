// SPDX-License-Identifier: GPL-3.0-or-later
// Solves H for any code, with as little dense elimination as can be.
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

/// Finds the parity bits of any code, by Richardson and Urbanke's method: substitute, see
/// which gap rows fail, correct the guesses, and substitute again.
class sparse_solver
{
public:
    /// \throws std::invalid_argument unless the other columns are a basis of all.
    sparse_solver(const sparse_matrix& matrix, const std::vector<int>& message_places);

    /// Each bit of a byte belongs to another word. On entry the parity bits are 0.
    /// `workspace` is from `make_workspace`.
    void solve(uint8_t* words, bit_matrix& workspace) const;
    bit_matrix make_workspace() const { return { 8, d_order.guessed_columns.size() }; }

private:
    void substitute(uint8_t* words) const;

    std::vector<std::vector<int>> d_rows;
    triangulation d_order;
    /// For each gap row, the guesses to flip when it fails.
    bit_matrix d_corrections;
};

/// Where a codeword holds its message, in ascending order. Going from H's last column to
/// its first, each one that is not a sum of later ones is parity, and the others are the
/// message. This depends on the code alone, and not on how its rows are written.
std::vector<int> find_message_places(const sparse_matrix& matrix);

} // namespace gr::aofdm::fec
