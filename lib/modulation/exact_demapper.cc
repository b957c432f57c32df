// SPDX-License-Identifier: GPL-3.0-or-later
// A bit depends on one axis only, so the sum over the other axis cancels. Each of a bit's
// two sums is taken relative to its largest term, which keeps it exact at any SNR.
#include "modulation/exact_demapper.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/exact_demapper.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::modulation::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

using stripe = symbol_mapper::stripe;

/// A sum of likelihoods: `mass` exp(-`cost`), where `cost` is that of its largest term.
struct likelihood {
    floats cost, mass;

    // GCC builds an implicit constructor without the instruction set that NEON's needs.
    HWY_INLINE likelihood() {} // NOLINT(modernize-use-equals-default)
    HWY_INLINE likelihood(floats least, floats sum) : cost(least), mass(sum) {}
};

/// exp(x) to 4e-6, for x up to 0. It stops at exp(-40), which is nothing beside 1. That
/// makes it shorter than Highway's.
HWY_INLINE floats decay(floats x)
{
    const hn::RebindToSigned<float_tag> d;
    x = hn::Max(x, all(-40));
    const auto octaves = hn::NearestInt(hn::Mul(x, all(1.44269504F)));
    x = hn::NegMulAdd(hn::ConvertTo(float_tag(), octaves), all(0.69314718F), x);
    floats series = all(1.0F / 120);
    for (const float factor : { 1.0F / 24, 1.0F / 6, 0.5F, 1.0F, 1.0F })
        series = hn::MulAdd(series, x, all(factor));
    return hn::BitCast(float_tag(),
                       hn::Add(hn::BitCast(d, series), hn::ShiftLeft<23>(octaves)));
}

HWY_INLINE likelihood either(const likelihood& a, const likelihood& b)
{
    const auto a_leads = hn::Lt(a.cost, b.cost);
    return { hn::Min(a.cost, b.cost),
             hn::MulAdd(hn::IfThenElse(a_leads, b.mass, a.mass),
                        decay(hn::Neg(hn::Abs(hn::Sub(a.cost, b.cost)))),
                        hn::IfThenElse(a_leads, a.mass, b.mass)) };
}

HWY_INLINE likelihood any_of(const likelihood* terms, int count)
{
    if (count == 1)
        return terms[0];
    likelihood sum{ terms[0].cost, all(0) };
    for (int i = 1; i < count; i++)
        sum.cost = hn::Min(sum.cost, terms[i].cost);
    for (int i = 0; i < count; i++)
        sum.mass =
            hn::MulAdd(terms[i].mass, decay(hn::Sub(sum.cost, terms[i].cost)), sum.mass);
    return sum;
}

/// One axis of `count` carriers from `first` on, which share a constellation and fit a
/// vector. `x` is in the constellation's units.
HWY_INLINE void demap_axis(const stripe& s,
                           size_t first,
                           size_t count,
                           int axis,
                           floats x,
                           floats weight,
                           float* llr)
{
    const int levels = static_cast<int>(s.levels[axis][first]);
    likelihood labels[1 << max_bits / 2];
    for (int i = 0; i < levels; i++) {
        const floats error = hn::Sub(x, all(static_cast<float>(2 * i + 1 - levels)));
        labels[i ^ i >> 1] = { hn::Mul(hn::Mul(error, error), weight), all(1) };
    }
    // Once the first bit has its soft value it is summed out, which halves the labels.
    for (int half = levels / 2, plane = axis; half > 0; half /= 2, plane += 2) {
        const likelihood zero = any_of(labels, half), one = any_of(labels + half, half);
        floats ratio = hn::Sub(zero.cost, one.cost);
        if (levels > 2)
            ratio = hn::Add(ratio, hn::Log(float_tag(), hn::Div(one.mass, zero.mass)));
        float soft[float_lanes];
        store(ratio, soft);
        std::copy_n(soft, count, llr + s.plane_start[plane] + first);
        for (int i = 0; half > 1 && i < half; i++)
            labels[i] = either(labels[i], labels[half + i]);
    }
}

void demap_stripe_exactly(const stripe& s,
                          const sample* carriers,
                          const float* snr,
                          float* llr)
{
    constexpr float farthest = 1e4F, heaviest = 1e20F; // The costs must not overflow.
    constexpr size_t room = stripe::capacity + float_lanes;
    float x[2][room] = {}, weight[room] = {};
    for (size_t i = 0; i < s.size; i++) {
        const sample point = carriers[s.carrier[i]] * s.per_unit[i];
        const float quality = snr[s.carrier[i]];
        if (!(quality > 0) || std::isnan(point.real()) || std::isnan(point.imag()))
            continue;
        x[0][i] = std::clamp(point.real(), -farthest, farthest);
        x[1][i] = std::clamp(point.imag(), -farthest, farthest);
        weight[i] = std::min(quality * s.unit_squared[i], heaviest);
    }

    for (size_t first = 0, end = 0; first < s.size; first = end) {
        const size_t limit = std::min(s.size, first + lanes());
        while (end < limit && s.per_unit[end] == s.per_unit[first])
            end++;
        for (int axis = 0; axis < 2; axis++)
            demap_axis(s,
                       first,
                       end - first,
                       axis,
                       load(x[axis] + first),
                       load(weight + first),
                       llr);
    }
}

} // namespace gr::aofdm::modulation::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::modulation {

HWY_EXPORT(demap_stripe_exactly);

void demap_exactly(const symbol_mapper& mapper,
                   const sample* carriers,
                   const float* snr,
                   float* llr)
{
    for (const auto& s : mapper.stripes()) {
        HWY_DYNAMIC_DISPATCH(demap_stripe_exactly)(s, carriers, snr, llr);
        llr += s.plane_start[s.planes];
    }
}

} // namespace gr::aofdm::modulation
#endif
