// SPDX-License-Identifier: GPL-3.0-or-later
// Dense linear algebra over GF(2), for the small part of H that is not triangular.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::aofdm::fec {

/// Rows of packed bits, all 0 at first.
class bit_matrix
{
public:
    bit_matrix(size_t rows, size_t columns)
        : d_words((columns + 511) / 512 * 8), d_data(rows * d_words)
    {
    }

    uint64_t* operator[](size_t row) { return d_data.data() + row * d_words; }
    const uint64_t* operator[](size_t row) const { return d_data.data() + row * d_words; }
    size_t words() const { return d_words; }

    bool at(size_t row, size_t column) const
    {
        return (*this)[row][column / 64] >> column % 64 & 1;
    }
    void flip(size_t row, size_t column)
    {
        (*this)[row][column / 64] ^= uint64_t{ 1 } << column % 64;
    }
    void clear(size_t row);
    /// `other` is a row of a matrix that is at least as wide.
    void add(size_t row, const uint64_t* other);

private:
    size_t d_words;
    std::vector<uint64_t> d_data;
};

/// Collects independent vectors, one at a time.
class gf2_basis
{
public:
    /// Vectors have `size` bits. Each has `labels` more bits, which are added along with
    /// it, and so tell which of the offered vectors a sum is made of.
    explicit gf2_basis(size_t size, size_t labels = 0);

    /// Keeps a row of a `bit_matrix` of `size` columns, unless it is a sum of kept ones.
    /// In that case it returns false, and `sum()` has their labels and its own.
    bool offer(const uint64_t* vector, int label = -1);
    const uint64_t* sum() const { return d_rows[d_size] + d_label_word; }

    bool is_full() const { return d_rank == d_size; }

private:
    size_t d_size, d_label_word, d_rank = 0;
    /// Row i is the vector whose first one is at i, or zero. The last is workspace.
    bit_matrix d_rows;
};

} // namespace gr::aofdm::fec
