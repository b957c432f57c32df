// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/matrix.h"

namespace gr::aofdm::fec {

/// A z by z block of H whose row i has its one in column (i + shift) mod z.
struct circulant {
    int column;
    int shift;
};

/// H as blocks of z by z. A matrix without that structure has z = 1.
struct lifted_graph {
    int z = 1;
    int columns = 0;
    /// The block rows. A layer names a column at most once, in ascending order.
    std::vector<std::vector<circulant>> layers;
    /// So many of the last layers end in a leaf: a column of parity bits that no other
    /// layer has. Only a decoder sets this.
    int leaves = 0;

    int n() const { return columns * z; }
    bool has_leaf(size_t layer) const { return layer + leaves >= layers.size(); }
    size_t blocks() const;
    size_t largest_layer() const;
    std::vector<int> column_degrees() const;
    sparse_matrix expanded() const;
};

/// The form of `matrix` with the largest z. A block's columns must be adjacent, but its
/// rows may be anywhere. Empty rows are left out.
lifted_graph find_structure(const sparse_matrix& matrix);

/// How many of the last layers each add just one column, which no earlier layer has: the
/// last layer the last column, and so on. A sender can drop them for a higher rate.
int count_extensions(const lifted_graph& graph);

} // namespace gr::aofdm::fec
