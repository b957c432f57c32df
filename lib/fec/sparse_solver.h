// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/triangulation.h"

namespace gr::aofdm::fec {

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

} // namespace gr::aofdm::fec
