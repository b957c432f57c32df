// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/softmax_dual.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdma/softmax_dual.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::ofdma::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

constexpr float negligible = -16, forbidden = -1e30F;

/// 2^x for x <= 0, to 1e-4.
HWY_INLINE floats weight_of(floats x)
{
    // Adding this rounds x, and leaves the whole number in the last bits.
    const floats rounder = all(0x1.8p23F), shifted = hn::Add(x, rounder);
    const floats rest = hn::Sub(x, hn::Sub(shifted, rounder));
    floats series = hn::MulAdd(rest, all(0.05500893F), all(0.24221096F));
    series = hn::MulAdd(hn::MulAdd(series, rest, all(0.69328293F)), rest, all(1));
    const hn::RebindToUnsigned<float_tag> words;
    const auto scaled = hn::Add(hn::BitCast(words, series),
                                hn::ShiftLeft<23>(hn::BitCast(words, shifted)));
    return hn::IfThenElseZero(hn::Gt(x, all(negligible)),
                              hn::BitCast(float_tag(), scaled));
}

/// One of a user's sizes.
struct choice {
    float bits, level, base; ///< `base` is the value without the power's part.
    float bits_squared, bits_by_level, level_squared;
};

void list_choices(const softmax_user& user, std::vector<choice>& choices)
{
    choices.clear();
    for (size_t i = 0; i < user.sizes.size(); i++) {
        const float b = user.sizes[i], level = user.levels[i];
        const float base = user.per_carrier + user.per_bit * b;
        choices.push_back({ b, level, base, b * b, b * level, level * level });
    }
}

HWY_INLINE floats value_of(const choice& c, floats slope, floats most)
{
    const floats value = hn::MulAdd(slope, all(c.level), all(c.base));
    return hn::IfThenElse(hn::Le(all(c.bits), most), value, all(forbidden));
}

/// Leaves the user's best value on each carrier in `time_share`.
void raise_top(softmax_user& user, const std::vector<choice>& choices, float* top)
{
    const size_t count = user.inverse.size();
    const floats per_power = all(user.per_power);
    for (size_t k = 0; k < count; k += lanes()) {
        const floats slope = hn::Mul(load(&user.inverse[k]), per_power);
        const floats most = load(&user.most[k]);
        floats best = all(forbidden);
        for (const choice& c : choices)
            best = hn::Max(best, value_of(c, slope, most));
        store(best, &user.time_share[k]);
        store(hn::Max(best, load(top + k)), top + k);
    }
}

void add_weights(softmax_user& user,
                 const std::vector<choice>& choices,
                 const float* top,
                 float* total)
{
    const size_t count = user.inverse.size();
    const floats per_power = all(user.per_power);
    for (size_t k = 0; k < count; k += lanes()) {
        const floats inverse = load(&user.inverse[k]), highest = load(top + k);
        floats time_share = all(0), bits = time_share, level = time_share;
        floats bits_squared = time_share, bits_by_level = time_share,
               level_squared = time_share;
        const floats behind = hn::Sub(load(&user.time_share[k]), highest);
        if (!hn::AllFalse(float_tag(), hn::Gt(behind, all(negligible)))) {
            const floats slope = hn::Mul(inverse, per_power), most = load(&user.most[k]);
            for (const choice& c : choices) {
                const floats weight =
                    weight_of(hn::Sub(value_of(c, slope, most), highest));
                time_share = hn::Add(time_share, weight);
                bits = hn::MulAdd(weight, all(c.bits), bits);
                level = hn::MulAdd(weight, all(c.level), level);
                bits_squared = hn::MulAdd(weight, all(c.bits_squared), bits_squared);
                bits_by_level = hn::MulAdd(weight, all(c.bits_by_level), bits_by_level);
                level_squared = hn::MulAdd(weight, all(c.level_squared), level_squared);
            }
        }
        store(hn::Add(load(total + k), time_share), total + k);
        store(time_share, &user.time_share[k]);
        store(bits, &user.bits[k]);
        store(hn::Mul(level, inverse), &user.power[k]);
        store(bits_squared, &user.scratch[k]);
        store(hn::Mul(bits_by_level, inverse), &user.scratch[count + k]);
        store(hn::Mul(hn::Mul(level_squared, inverse), inverse),
              &user.scratch[2 * count + k]);
    }
}

double dot_kernel(const float* a, const float* b, size_t count)
{
    floats even = all(0), odd = even; // Two sums hide the time that an addition takes.
    size_t k = 0;
    for (; k + 2 * lanes() <= count; k += 2 * lanes()) {
        even = hn::MulAdd(load(a + k), load(b + k), even);
        odd = hn::MulAdd(load(a + k + lanes()), load(b + k + lanes()), odd);
    }
    if (k < count)
        even = hn::MulAdd(load(a + k), load(b + k), even);
    return sum(hn::Add(even, odd));
}

/// Multiplies `values` by `factors`, and returns their sum.
double scale(float* values, const float* factors, size_t count)
{
    floats total = all(0);
    for (size_t k = 0; k < count; k += lanes()) {
        const floats scaled = hn::Mul(load(values + k), load(factors + k));
        store(scaled, values + k);
        total = hn::Add(total, scaled);
    }
    return sum(total);
}

void choice_kernel(std::vector<softmax_user>& users,
                   float* top,
                   float* total,
                   size_t count)
{
    std::fill_n(top, count, 0.0F);
    std::vector<choice> choices;
    for (softmax_user& user : users) {
        list_choices(user, choices);
        raise_top(user, choices, top);
    }
    for (size_t k = 0; k < count; k += lanes())
        store(weight_of(hn::Neg(load(top + k))), total + k);
    for (softmax_user& user : users) {
        list_choices(user, choices);
        add_weights(user, choices, top, total);
    }

    aligned_floats factors(count);
    for (size_t k = 0; k < count; k += lanes())
        store(hn::Div(all(1), load(total + k)), &factors[k]);
    for (softmax_user& user : users)
        user.sums = { scale(user.time_share.data(), factors.data(), count),
                      scale(user.bits.data(), factors.data(), count),
                      scale(user.power.data(), factors.data(), count),
                      dot_kernel(user.scratch.data(), factors.data(), count),
                      dot_kernel(&user.scratch[count], factors.data(), count),
                      dot_kernel(&user.scratch[2 * count], factors.data(), count) };
}

void hard_kernel(const loading::problem& channel,
                 const int* most,
                 const multipliers& m,
                 double* values)
{
    const size_t count = channel.size();
    std::vector<double> scratch(2 * count);
    double *slopes = scratch.data(), *tops = slopes + count;
    const double *cnr = channel.cnr.data(), per_power = m.per_power;
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        slopes[k] = per_power / cnr[k];
        tops[k] = most[k];
    }
    for (size_t b = 1; b < channel.levels.size(); b++) {
        const double bits = b, level = channel.levels[b];
        const double base = m.per_carrier + m.per_bit * bits;
        if (level == unlimited)
            continue;
#pragma omp simd
        for (size_t k = 0; k < count; k++) {
            const double gain = base + slopes[k] * level, old = values[k];
            const double value = bits <= tops[k] ? gain : 0;
            values[k] = value > old ? value : old;
        }
    }
}

} // namespace gr::aofdm::ofdma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::ofdma {

HWY_EXPORT(choice_kernel);
HWY_EXPORT(dot_kernel);
HWY_EXPORT(hard_kernel);

void softmax_choices(std::vector<softmax_user>& users,
                     aligned_floats& top,
                     aligned_floats& total)
{
    const size_t count = users[0].inverse.size();
    for (softmax_user& user : users) {
        for (auto* each : { &user.time_share, &user.bits, &user.power, &top, &total })
            each->resize(count);
        user.scratch.resize(3 * count);
    }
    HWY_DYNAMIC_DISPATCH(choice_kernel)(users, top.data(), total.data(), count);
}

std::vector<double> best_values(const task& job, int user, const multipliers& m)
{
    std::vector<double> values(job.carriers);
    const int* most = job.most[user].data();
    HWY_DYNAMIC_DISPATCH(hard_kernel)(job.channels[user], most, m, values.data());
    return values;
}

double dot(const float* a, const float* b, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(dot_kernel)(a, b, count);
}

} // namespace gr::aofdm::ofdma
#endif
