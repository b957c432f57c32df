// SPDX-License-Identifier: GPL-3.0-or-later
// Helpers for the Highway kernels that work on bytes. Include after
// <hwy/foreach_target.h>.
#if defined(AOFDM_SUPPORT_BYTES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AOFDM_SUPPORT_BYTES_INL_H
#undef AOFDM_SUPPORT_BYTES_INL_H
#else
#define AOFDM_SUPPORT_BYTES_INL_H
#endif

#include "support/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::simd::HWY_NAMESPACE {

using byte_tag = hn::CappedTag<uint8_t, widest_vector>;

/// Entry `index` mod 16 of an aligned table, or 0 for an index of 128 or more.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> look_up(Tag d, const uint8_t (&table)[16], hn::Vec<Tag> index)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(d, hn::GetLane(index) < 128 ? table[hn::GetLane(index) % 16] : 0);
#else
    (void)d;
    using whole = hn::CappedTag<uint8_t, HWY_MAX(hn::MaxLanes(Tag()), 16)>;
#if !HWY_ARCH_X86
    index = hn::And(index, hn::Set(d, 0x8f));
#endif
    return hn::TableLookupBytesOr0(hn::LoadDup128(whole(), table), index);
#endif
}

/// Transposes 16 by 16 bytes. Of each output row it writes the bytes whose `chosen` is
/// -1.
HWY_INLINE void transpose_tile(const int8_t* HWY_RESTRICT from,
                               size_t from_stride,
                               int8_t* HWY_RESTRICT to,
                               size_t to_stride,
                               const int8_t* HWY_RESTRICT chosen)
{
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < 16; i++)
        for (size_t j = 0; j < 16; j++)
            if (chosen[j])
                to[i * to_stride + j] = from[j * from_stride + i];
#else
    const hn::Full128<int8_t> d;
    hn::Vec<decltype(d)> rows[2][16];
#pragma GCC unroll 16
    for (size_t i = 0; i < 16; i++)
        rows[0][i] = hn::LoadU(d, from + i * from_stride);
#pragma GCC unroll 32
    for (size_t step = 0; step < 32; step++) { // Four perfect shuffles.
        const size_t i = step % 8, now = step / 8 % 2;
        rows[1 - now][2 * i] = hn::InterleaveLower(d, rows[now][i], rows[now][i + 8]);
        rows[1 - now][2 * i + 1] = hn::InterleaveUpper(d, rows[now][i], rows[now][i + 8]);
    }
    const auto mask = hn::MaskFromVec(hn::LoadU(d, chosen));
#pragma GCC unroll 16
    for (size_t i = 0; i < 16; i++, to += to_stride)
        hn::StoreU(hn::IfThenElse(mask, rows[0][i], hn::LoadU(d, to)), d, to);
#endif
}

} // namespace gr::aofdm::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
