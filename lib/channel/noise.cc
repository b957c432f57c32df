// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/noise.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"
#include <hwy/contrib/math/math-inl.h>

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

/// Box and Muller's transform, for power 1.
void draw_noise(uint64_t key, size_t count, sample* out)
{
    for (size_t i = 0; i < count; i += lanes()) {
        const floats power = hn::Abs(hn::Log(float_tag(), uniform(key + i)));
        floats re, im;
        phasor(uniform((key >> 32) + i), re, im);
        const floats radius = hn::Sqrt(power);
        store(hn::Mul(re, radius), hn::Mul(im, radius), out + i);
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
            HWY_DYNAMIC_DISPATCH(draw_noise)(d_keys.next(), batch, d_batch.data());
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
