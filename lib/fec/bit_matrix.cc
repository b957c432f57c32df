// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/bit_matrix.h"

#include "support/numbers.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/bit_matrix.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// `count` is a multiple of 8.
void add_words(uint64_t* to, const uint64_t* from, size_t count)
{
    const hn::CappedTag<uint64_t, 8> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d))
        hn::StoreU(hn::Xor(hn::LoadU(d, to + i), hn::LoadU(d, from + i)), d, to + i);
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {

HWY_EXPORT(add_words);

void bit_matrix::clear(size_t row) { std::fill_n((*this)[row], d_words, 0); }

void bit_matrix::add(size_t row, const uint64_t* other)
{
    HWY_DYNAMIC_DISPATCH(add_words)((*this)[row], other, d_words);
}

gf2_basis::gf2_basis(size_t size, size_t labels)
    : d_size(size),
      d_label_word(bit_matrix(0, size).words()),
      d_rows(size + 1, 64 * d_label_word + labels)
{
}

bool gf2_basis::offer(const uint64_t* vector, int label)
{
    uint64_t* rest = d_rows[d_size];
    d_rows.clear(d_size);
    std::copy_n(vector, d_label_word, rest);
    if (label >= 0)
        d_rows.flip(d_size, 64 * d_label_word + label);

    const auto add = HWY_DYNAMIC_DISPATCH(add_words);
    for (size_t word = 0; word < d_label_word; word++)
        while (rest[word]) {
            const size_t first = 64 * word + lowest_bit(rest[word]);
            if (!d_rows.at(first, first)) {
                d_rows.add(first, rest);
                d_rank++;
                return true;
            }
            const size_t skipped = word / 8 * 8;
            add(rest + skipped, d_rows[first] + skipped, d_rows.words() - skipped);
        }
    return false;
}

} // namespace gr::aofdm::fec
#endif
