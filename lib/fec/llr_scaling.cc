// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/llr_scaling.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/llr_scaling.cc"
#include <hwy/foreach_target.h>

#include "support/bytes-inl.h"

#ifndef AOFDM_FEC_LLR_SCALING_ONCE
#define AOFDM_FEC_LLR_SCALING_ONCE
namespace gr::aofdm::fec {
/// A level is a size in quarter octaves: a float's exponent and two bits of its mantissa.
/// Erasures are at level 0, and sizes from 0.5 to 0.625 at this one.
constexpr int level_of_a_half = 120;
constexpr int one_bit = 255;
/// The entropy of a bit, at the 16 levels from there on. Beyond them it is about 0.
alignas(16) constexpr uint8_t entropy_at[16] = { 241, 234, 226, 218, 204, 185, 165, 145,
                                                 116, 84,  58,  39,  22,  10,  4,   2 };
} // namespace gr::aofdm::fec
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

HWY_INLINE void store_levels(const float* llr, uint8_t* levels)
{
    const hn::RebindToSigned<float_tag> d;
    const hn::Rebind<uint8_t, float_tag> narrow;
    const floats x = load(llr);
    const auto pattern = hn::BitCast(d, hn::IfThenElseZero(hn::Eq(x, x), hn::Abs(x)));
    const auto level =
        hn::Sub(hn::ShiftRight<21>(pattern), hn::Set(d, 126 * 4 - level_of_a_half));
    hn::StoreU(hn::DemoteTo(narrow, level), narrow, levels);
}

/// Fills up to a whole vector with erasures, and returns how many there are then.
int64_t measure_levels(const float* llr, size_t n, uint8_t* levels)
{
    size_t i = 0;
    for (; i + lanes() <= n; i += lanes())
        store_levels(llr + i, levels + i);
    std::fill(levels + i, levels + round_up(n, widest_vector), 0);
    if (i < n) {
        float tail[float_lanes] = {};
        std::copy(llr + i, llr + n, tail);
        store_levels(tail, levels + i);
    }
    const byte_tag d;
    int64_t erased = 0;
    for (i = 0; i < round_up(n, widest_vector); i += hn::Lanes(d))
        erased += hn::CountTrue(d, hn::Eq(hn::LoadU(d, levels + i), hn::Zero(d)));
    return erased;
}

/// The total entropy, if `half` were the level of 0.5.
int64_t sum_entropy(const uint8_t* levels, size_t count, int half)
{
    const byte_tag d;
    auto total = hn::SumsOf8(hn::Zero(d));
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto above = hn::SaturatedSub(hn::LoadU(d, levels + i), hn::Set(d, half));
        const auto index = hn::SaturatedAdd(above, hn::Set(d, 128 - 16));
        total = hn::Add(total, hn::SumsOf8(look_up(d, entropy_at, index)));
    }
    return hn::GetLane(hn::SumOfLanes(hn::DFromV<decltype(total)>(), total));
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {

HWY_EXPORT(measure_levels);
HWY_EXPORT(sum_entropy);

float find_scale(const float* llr, int n, int k, uint8_t* scratch)
{
    // Of a long word at a low rate, evenly spread pieces tell enough, unless much is
    // erased.
    constexpr int64_t piece = 128, pieces = 32;
    int64_t count = piece * pieces, erased = 0;
    bool is_sampled = n >= 2 * count && n > 2 * k;
    for (int64_t i = 0; is_sampled && i < pieces; i++) {
        const int64_t first = (2 * i + 1) * (n - piece) / (2 * pieces);
        erased +=
            HWY_DYNAMIC_DISPATCH(measure_levels)(llr + first, piece, scratch + i * piece);
        is_sampled = erased < count / 8;
    }
    if (!is_sampled) {
        count = round_up<int64_t>(n, widest_vector);
        erased = HWY_DYNAMIC_DISPATCH(measure_levels)(llr, n, scratch);
    }
    const auto seen = static_cast<double>(count - erased);
    const double heard = is_sampled ? seen * n / static_cast<double>(count) : seen;
    if (heard <= k)
        return 1;
    // A code needs more information from each bit than its rate. The margin is fitted to
    // where the standard codes lose 1% of their words.
    const double rate = k / heard;
    const double margin = std::min(
        std::sqrt(rate * (1 - rate)) * (0.09 + 3.6 / std::sqrt(heard)), 0.6 * (1 - rate));
    const auto margins_at = [&](int half) {
        const int64_t entropy = HWY_DYNAMIC_DISPATCH(sum_entropy)(scratch, count, half);
        const double each = static_cast<double>(entropy - erased * entropy_at[0]) / seen;
        return (1 - each / one_bit - rate) / margin;
    };
    if (const double claimed = margins_at(level_of_a_half);
        claimed > 0.2 && claimed < 1.5)
        return 1;

    int half = 0; // The highest that leaves the margin.
    for (int step = 128; step > 0; step /= 2)
        if (half + step < 240 && margins_at(half + step) >= 1)
            half += step;
    return std::exp2((static_cast<float>(level_of_a_half - half) - 0.5F) / 4);
}

} // namespace gr::aofdm::fec
#endif
