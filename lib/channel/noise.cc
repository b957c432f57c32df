// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/noise.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::channels::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// Uniform numbers in (0, 1], from MurmurHash3's mixing of a counter.
HWY_INLINE floats uniform(uint32_t counter)
{
    const hn::RebindToUnsigned<float_tag> d;
    auto x = hn::Mul(hn::Iota(d, counter), hn::Set(d, 0x9e3779b9));
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<16>(x)), hn::Set(d, 0x85ebca6b));
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<13>(x)), hn::Set(d, 0xc2b2ae35));
    const auto top = hn::BitCast(hn::RebindToSigned<float_tag>(), hn::ShiftRight<1>(x));
    return hn::MulAdd(hn::ConvertTo(float_tag(), top), all(0x1p-31F), all(0x1p-32F));
}

/// -log(x) for positive x, to 1e-5, from its exponent and a series in its mantissa.
HWY_INLINE floats minus_log(floats x)
{
    const hn::RebindToSigned<float_tag> d;
    const auto root_half = hn::BitCast(d, all(0.70710678F));
    const auto exponent = hn::ShiftRight<23>(hn::Sub(hn::BitCast(d, x), root_half));
    const floats m =
        hn::BitCast(float_tag(), hn::Sub(hn::BitCast(d, x), hn::ShiftLeft<23>(exponent)));
    const floats t = hn::Div(hn::Sub(all(1), m), hn::Add(all(1), m));
    const floats t2 = hn::Mul(t, t);
    const floats series =
        hn::MulAdd(hn::MulAdd(t2, all(2.0F / 5), all(2.0F / 3)), t2, all(2));
    return hn::NegMulAdd(
        hn::ConvertTo(float_tag(), exponent), all(0.69314718F), hn::Mul(t, series));
}

/// Box and Muller's transform, for power 1. Each step is a long chain of dependent
/// operations, so each has a loop of its own, whose rounds the CPU can overlap.
void draw_noise(uint64_t key, sample* out)
{
    float radius[white_noise::batch], angle[white_noise::batch];
    for (size_t i = 0; i < white_noise::batch; i += lanes()) {
        store(uniform(key + i), radius + i);
        store(uniform((key >> 32) + i), angle + i);
    }
    for (size_t i = 0; i < white_noise::batch; i += lanes())
        store(hn::Sqrt(hn::Abs(minus_log(load(radius + i)))), radius + i);
    for (size_t i = 0; i < white_noise::batch; i += lanes()) {
        floats re, im;
        phasor(load(angle + i), re, im);
        store(hn::Mul(re, load(radius + i)), hn::Mul(im, load(radius + i)), out + i);
    }
}

} // namespace gr::aofdm::channels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::channels {

HWY_EXPORT(draw_noise);

void white_noise::add(sample* samples, size_t count, double power)
{
    const auto amplitude = static_cast<float>(std::sqrt(power));
    while (count > 0) {
        if (d_used == batch) {
            HWY_DYNAMIC_DISPATCH(draw_noise)(d_keys.next(), d_batch.data());
            d_used = 0;
        }
        const size_t ready = std::min(count, batch - d_used);
        for (size_t i = 0; i < ready; i++)
            samples[i] += amplitude * d_batch[d_used + i];
        d_used += ready;
        samples += ready;
        count -= ready;
    }
}

} // namespace gr::aofdm::channels
#endif
