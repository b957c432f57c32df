// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/soft_information.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/soft_information.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::modulation::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

soft_information information_kernel(const float* llr, size_t count)
{
    floats bits = all(0), heard = all(0);
    const auto add = [&](const float* from) HWY_ATTR {
        const floats square = hn::Mul(load(from), load(from));
        const auto is_heard = hn::Gt(square, all(0)); // NaN is not.
        const floats u = hn::IfThenElseZero(is_heard, hn::Min(square, all(400)));
        // The information over the entropy is nearly a polynomial in the square.
        floats odds =
            hn::MulAdd(hn::MulAdd(u, all(7e-6F), all(2.2e-4F)), u, all(0.0098F));
        odds = hn::Mul(hn::MulAdd(odds, u, all(0.1803F)), u);
        bits = hn::Add(bits, hn::Div(odds, hn::Add(odds, all(1))));
        heard = hn::Add(heard, hn::IfThenElseZero(is_heard, all(1)));
    };
    size_t i = 0;
    for (; i + lanes() <= count; i += lanes())
        add(llr + i);
    float rest[float_lanes] = {};
    std::copy(llr + i, llr + count, rest);
    add(rest);
    return { sum(bits), sum(heard) };
}

} // namespace gr::aofdm::modulation::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::modulation {

HWY_EXPORT(information_kernel);

soft_information information_in(const float* llr, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(information_kernel)(llr, count);
}

} // namespace gr::aofdm::modulation
#endif
