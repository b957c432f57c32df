// SPDX-License-Identifier: GPL-3.0-or-later
// Vector helpers for the Highway kernels. Include after <hwy/foreach_target.h>: the guard
// toggles, so that the file is compiled once for each instruction set.
#if defined(AOFDM_SUPPORT_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AOFDM_SUPPORT_SIMD_INL_H
#undef AOFDM_SUPPORT_SIMD_INL_H
#else
#define AOFDM_SUPPORT_SIMD_INL_H
#endif

#include "support/numbers.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using float_tag = hn::CappedTag<float, float_lanes>;
using floats = hn::Vec<float_tag>;

HWY_INLINE size_t lanes() { return hn::Lanes(float_tag()); }
HWY_INLINE floats all(float value) { return hn::Set(float_tag(), value); }
HWY_INLINE floats load(const float* from) { return hn::LoadU(float_tag(), from); }
HWY_INLINE void store(floats value, float* to) { hn::StoreU(value, float_tag(), to); }
HWY_INLINE float sum(floats v) { return hn::GetLane(hn::SumOfLanes(float_tag(), v)); }

HWY_INLINE floats clamp(floats value, floats limit)
{
    return hn::Min(hn::Max(value, hn::Neg(limit)), limit);
}

HWY_INLINE void load(const sample* from, floats& re, floats& im)
{
    hn::LoadInterleaved2(float_tag(), reinterpret_cast<const float*>(from), re, im);
}

HWY_INLINE void store(floats re, floats im, sample* to)
{
    hn::StoreInterleaved2(re, im, float_tag(), reinterpret_cast<float*>(to));
}

/// (re + j im) *= (by_re + j by_im).
HWY_INLINE void multiply(floats& re, floats& im, floats by_re, floats by_im)
{
    const floats real = hn::NegMulAdd(im, by_im, hn::Mul(re, by_re));
    im = hn::MulAdd(re, by_im, hn::Mul(im, by_re));
    re = real;
}

/// exp(2 pi j turns), to 1e-6.
HWY_INLINE void phasor(floats turns, floats& re, floats& im)
{
    // Taylor series at a quarter of the angle, where they are short; then square twice.
    const floats x = hn::Mul(hn::Sub(turns, hn::Round(turns)), all(two_pi / 4));
    const floats x2 = hn::Mul(x, x);
    re = hn::MulAdd(x2, all(1.0F / 40320), all(-1.0F / 720));
    re = hn::MulAdd(hn::MulAdd(re, x2, all(1.0F / 24)), x2, all(-0.5F));
    re = hn::MulAdd(re, x2, all(1));
    im = hn::MulAdd(x2, all(-1.0F / 5091), all(1.0F / 120));
    im = hn::MulAdd(hn::MulAdd(im, x2, all(-1.0F / 6)), x2, all(1));
    im = hn::Mul(im, x);
    multiply(re, im, re, im);
    multiply(re, im, re, im);
}

/// The odd whole number nearest to `x`, within +-`top`.
HWY_INLINE floats nearest_level(floats x, floats top)
{
    return clamp(hn::MulAdd(hn::Floor(hn::Mul(x, all(0.5F))), all(2), all(1)), top);
}

} // namespace gr::aofdm::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
