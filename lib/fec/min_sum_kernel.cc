// SPDX-License-Identifier: GPL-3.0-or-later
// Inside the kernel a negative value means 1, so that a sign bit is a code bit.
// Lanes beyond z repeat the first ones, so no loop needs a mask or a tail.
#include "fec/min_sum_kernel.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/min_sum_kernel.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

using schedule = min_sum_decoder::schedule;
using value_tag = hn::CappedTag<int8_t, widest_vector>;
using size_tag = hn::RebindToUnsigned<value_tag>;
using values = hn::Vec<value_tag>;
using sizes = hn::Vec<size_tag>;

HWY_INLINE void quantise_vector(const float* llr, int8_t* out)
{
    const hn::Rebind<int8_t, float_tag> narrow;
    floats x = hn::Mul(load(llr), all(-fixed_point::steps_per_llr));
    x = clamp(hn::IfThenElseZero(hn::Eq(x, x), x), all(fixed_point::limit));
    // Round half away from zero, in a way that every instruction set does alike.
    x = hn::Add(x, hn::CopySign(all(0.5F), x));
    const auto whole = hn::ConvertTo(hn::RebindToSigned<float_tag>(), x);
    hn::StoreU(hn::DemoteTo(narrow, whole), narrow, out);
}

HWY_INLINE void quantise(const float* llr, size_t n, int8_t* out)
{
    size_t i = 0;
    for (; i + lanes() <= n; i += lanes())
        quantise_vector(llr + i, out + i);
    float tail[float_lanes] = {};
    std::copy(llr + i, llr + n, tail);
    quantise_vector(tail, out + i);
}

/// Fills a column's buffer with the z values at `from`, repeated.
HWY_INLINE void repeat(const int8_t* from, int z, int8_t* to)
{
    const value_tag d;
    const int step = static_cast<int>(hn::Lanes(d));
    const int end = z + round_up(z, step);
    for (int start = 0; start < end; start += z)
        for (int i = 0; i < z && start + i < end; i += step)
            hn::StoreU(hn::LoadU(d, from + i), d, to + start + i);
}

HWY_INLINE sizes magnitude(values v) { return hn::BitCast(size_tag(), hn::Abs(v)); }

HWY_INLINE sizes correction(sizes x)
{
    return hn::ShiftRight<2>(hn::SaturatedSub(hn::Set(size_tag(), fixed_point::knee), x));
}

/// The size of the sum-product of two messages, for `low` <= `high`.
HWY_INLINE sizes combine(sizes low, sizes high)
{
    return hn::SaturatedSub(hn::Add(low, correction(hn::SaturatedAdd(low, high))),
                            correction(hn::Sub(high, low)));
}

/// Updates one vector of the checks of one layer, and the columns that they touch.
template <bool first_iteration>
HWY_INLINE void update_checks(const schedule::edge* HWY_RESTRICT edges,
                              int degree,
                              int z,
                              int8_t* columns,
                              int8_t* HWY_RESTRICT messages,
                              int8_t* HWY_RESTRICT inputs)
{
    const value_tag d;
    const size_t step = hn::Lanes(d);
    sizes least = hn::Set(size_tag(), 128), second = least, third = least;
    values parity = hn::Zero(d);
    for (int e = 0; e < degree; e++) {
        values input = hn::LoadU(d, columns + edges[e].read);
        if (!first_iteration)
            input = hn::SaturatedSub(input, hn::Load(d, messages + e * step));
        hn::Store(input, d, inputs + e * step);
        parity = hn::Xor(parity, input);
        const sizes size = magnitude(input);
        third = hn::Min(third, hn::Max(second, size));
        second = hn::Min(second, hn::Max(least, size));
        least = hn::Min(least, size);
    }

    const sizes limit = hn::Set(size_tag(), fixed_point::limit);
    const sizes others = combine(second, third);
    const sizes to_least = hn::Min(others, limit);
    const sizes to_rest =
        hn::Min(combine(hn::Min(least, others), hn::Max(least, others)), limit);

    for (int e = 0; e < degree; e++) {
        const values input = hn::Load(d, inputs + e * step);
        const values size = hn::BitCast(
            d, hn::IfThenElse(hn::Eq(magnitude(input), least), to_least, to_rest));
        const values flip = hn::BroadcastSignBit(hn::Xor(parity, input));
        const values total = hn::SaturatedAdd(input, hn::Sub(hn::Xor(size, flip), flip));
        // Keep what was really added. Taking back more than that from a saturated
        // column would wear it down, and cause an error floor.
        hn::Store(hn::Sub(total, input), d, messages + e * step);
        int8_t* column = columns + edges[e].write;
        hn::Store(total, d, column);
        hn::StoreU(total, d, column + z);
    }
}

template <bool first_iteration>
HWY_INLINE void iterate(const schedule& plan, int8_t* memory)
{
    const int step = static_cast<int>(hn::Lanes(value_tag()));
    const int z = plan.z;
    const int last = round_up(z, step) - step;
    const schedule::edge* edges = plan.edges.data();
    int8_t* messages = memory + plan.messages;
    int8_t* inputs = memory + plan.scratch;
    for (const int degree : plan.degrees) {
        // Backwards, because a column of degree 1 is updated in place, and its last
        // vector overlaps the repeat of its first.
        for (int i = last; i >= 0; i -= step, messages += ptrdiff_t{ degree } * step)
            update_checks<first_iteration>(
                edges, degree, z, memory + i, messages, inputs);
        edges += degree;
    }
}

HWY_INLINE bool checks_hold(const schedule& plan, const int8_t* memory)
{
    const value_tag d;
    const int step = static_cast<int>(hn::Lanes(d));
    const schedule::edge* edges = plan.edges.data();
    for (const int degree : plan.degrees) {
        values failed = hn::Zero(d);
        for (int i = 0; i < plan.z; i += step) {
            values parity = hn::Zero(d);
            for (int e = 0; e < degree; e++)
                parity = hn::Xor(parity, hn::LoadU(d, memory + edges[e].check + i));
            failed = hn::Or(failed, parity);
        }
        if (!hn::AllFalse(d, hn::Lt(failed, hn::Zero(d))))
            return false;
        edges += degree;
    }
    for (const auto& column : plan.columns)
        for (int i = 0; i < plan.z; i += step)
            if (!hn::AllFalse(d,
                              hn::Eq(hn::Load(d, memory + column.home + i), hn::Zero(d))))
                return false;
    return true;
}

HWY_INLINE void decide(const schedule& plan, int8_t* memory, uint8_t* message)
{
    const value_tag d;
    const int step = static_cast<int>(hn::Lanes(d));
    const int z = plan.z;
    int8_t* bits = memory + plan.flat;
    for (int c = 0; c < plan.k / z; c++, bits += z) {
        const auto& column = plan.columns[c];
        const int8_t* from =
            memory + column.home + (column.rotation ? z - column.rotation : 0);
        for (int i = 0; i < z; i += step)
            hn::StoreU(
                hn::Neg(hn::BroadcastSignBit(hn::LoadU(d, from + i))), d, bits + i);
    }
    std::memcpy(message, memory + plan.flat, plan.k);
}

decode_result min_sum_kernel(const schedule& plan,
                             decoder_options options,
                             int8_t* memory,
                             const float* llr,
                             uint8_t* message)
{
    quantise(llr, plan.n, memory + plan.flat);
    const int8_t* block = memory + plan.flat;
    for (const auto& column : plan.columns) {
        repeat(block, plan.z, memory + column.spare);
        block += plan.z;
    }
    for (const auto& column : plan.columns)
        repeat(memory + column.spare + column.rotation, plan.z, memory + column.home);

    decode_result result{ options.early_stop && checks_hold(plan, memory), 0 };
    while (!result.ok && result.iterations < options.iterations) {
        if (result.iterations++ == 0)
            iterate<true>(plan, memory);
        else
            iterate<false>(plan, memory);
        if (options.early_stop || result.iterations == options.iterations)
            result.ok = checks_hold(plan, memory);
    }
    decide(plan, memory, message);
    return result;
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {

HWY_EXPORT(min_sum_kernel);

decode_result run_min_sum(const min_sum_decoder::schedule& plan,
                          decoder_options options,
                          int8_t* memory,
                          const float* llr,
                          uint8_t* message)
{
    return HWY_DYNAMIC_DISPATCH(min_sum_kernel)(plan, options, memory, llr, message);
}

} // namespace gr::aofdm::fec
#endif
