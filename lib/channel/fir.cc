// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fir.h"

#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/sinc.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/fir.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::channels::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// Real taps treat both parts of a sample alike, so the samples stay interleaved.
void filter_kernel(const float* newest, const std::vector<float>& taps, float* out)
{
    const size_t step = lanes();
    for (size_t i = 0; i < 2 * run_length; i += 4 * step) {
        floats a = all(0), b = a, c = a, d = a;
        const float* x = newest + i;
        for (const float tap : taps) {
            a = hn::MulAdd(load(x), all(tap), a);
            b = hn::MulAdd(load(x + step), all(tap), b);
            c = hn::MulAdd(load(x + 2 * step), all(tap), c);
            d = hn::MulAdd(load(x + 3 * step), all(tap), d);
            x -= 2;
        }
        store(a, out + i);
        store(b, out + i + step);
        store(c, out + i + 2 * step);
        store(d, out + i + 3 * step);
    }
}

} // namespace gr::aofdm::channels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::channels {

HWY_EXPORT(filter_kernel);

void filter_run(const sample* newest, const std::vector<float>& taps, sample* out)
{
    HWY_DYNAMIC_DISPATCH(filter_kernel)
    (reinterpret_cast<const float*>(newest), taps, reinterpret_cast<float*>(out));
}

double interpolation_tap(double offset, int length)
{
    using boost::math::cyl_bessel_i;
    const double beta = 0.27 * length, x = 2 * offset / length;
    if (std::abs(x) >= 1)
        return 0;
    return boost::math::sinc_pi(two_pi / 2 * offset) *
           cyl_bessel_i(0, beta * std::sqrt(1 - x * x)) / cyl_bessel_i(0, beta);
}

} // namespace gr::aofdm::channels
#endif
