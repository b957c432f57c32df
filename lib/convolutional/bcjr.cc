// SPDX-License-Identifier: GPL-3.0-or-later
// A state holds the last inputs, with the newest highest. States 2j and 2j + 1 lead to j
// and j + states / 2. Of these four branches, two send butterfly j's label and two its
// complement. A vector's lanes are butterflies.
//
// A bit weighs exp(+-llr / 2), so the sum over the states never shrinks, and it grows by
// at most 2 exp(50) a step. No state lies more than exp(600) below the best.
#include "convolutional/bcjr.h"

#include <algorithm>
#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "convolutional/bcjr.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::convolutional::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// `ones` holds the soft bits on entry.
void weigh_bits(float* ones, float* zeros, size_t count)
{
    for (size_t i = 0; i < count; i += lanes()) {
        const floats llr = clamp(load(ones + i), all(bcjr::surest));
        const floats weight = hn::Exp(float_tag(), hn::Mul(llr, all(0.5F)));
        store(weight, ones + i);
        store(hn::Div(all(1), weight), zeros + i);
    }
}

template <size_t states, size_t outputs>
struct trellis {
    static constexpr size_t half = states / 2;
    static constexpr int steps_between_scalings = 4;
    using tag = hn::CappedTag<double, half>;
    using doubles = hn::Vec<tag>;

    static HWY_INLINE double total(doubles v)
    {
        return hn::GetLane(hn::SumOfLanes(tag(), v));
    }

    static HWY_INLINE void scale(double* values)
    {
        const tag d;
        doubles sum = hn::Zero(d);
        for (size_t j = 0; j < states; j += hn::Lanes(d))
            sum = hn::Add(sum, hn::LoadU(d, values + j));
        const doubles factor = hn::Set(d, 1 / total(sum));
        for (size_t j = 0; j < states; j += hn::Lanes(d))
            hn::StoreU(hn::Mul(hn::LoadU(d, values + j), factor), d, values + j);
    }

    /// Takes `a` and `b` across the butterflies from j on, in either direction.
    static HWY_INLINE void
    cross(const bcjr_word& word, size_t step, size_t j, doubles& a, doubles& b)
    {
        const tag d;
        const hn::RebindToUnsigned<tag> bits;
        doubles straight = hn::Set(d, 1), crossed = straight;
        for (size_t i = 0; i < outputs; i++) {
            const auto label =
                hn::BitCast(d, hn::LoadU(bits, word.labels + i * half + j));
            const doubles one = hn::Set(d, word.ones[step * outputs + i]);
            const doubles zero = hn::Set(d, word.zeros[step * outputs + i]);
            const doubles swap = hn::And(label, hn::Xor(one, zero));
            straight = hn::Mul(straight, hn::Xor(zero, swap));
            crossed = hn::Mul(crossed, hn::Xor(one, swap));
        }
        const doubles first = hn::MulAdd(a, straight, hn::Mul(b, crossed));
        b = hn::MulAdd(a, crossed, hn::Mul(b, straight));
        a = first;
    }

    static void decode(const bcjr_word word)
    {
        const tag d;
        std::fill_n(word.forward, states, 0.0);
        word.forward[0] = 1;
        for (int step = 0; step < word.message_bits; step++) {
            double *before = word.forward + step * states, *after = before + states;
            for (size_t j = 0; j < half; j += hn::Lanes(d)) {
                doubles a, b;
                hn::LoadInterleaved2(d, before + 2 * j, a, b);
                cross(word, step, j, a, b);
                hn::StoreU(a, d, after + j);
                hn::StoreU(b, d, after + half + j);
            }
            if (step % steps_between_scalings == 0)
                scale(after);
        }

        HWY_ALIGN double backward[2][states] = { { 1 } };
        double *after = backward[0], *before = backward[1];
        for (int step = word.steps - 1; step >= 0; step--) {
            if (step < word.message_bits) {
                const double* reached = word.forward + (step + 1) * states;
                doubles zero = hn::Zero(d), one = zero;
                for (size_t j = 0; j < half; j += hn::Lanes(d)) {
                    const size_t k = half + j;
                    zero = hn::MulAdd(
                        hn::LoadU(d, reached + j), hn::LoadU(d, after + j), zero);
                    one = hn::MulAdd(
                        hn::LoadU(d, reached + k), hn::LoadU(d, after + k), one);
                }
                word.odds[step] = total(one) / total(zero);
            }
            for (size_t j = 0; j < half; j += hn::Lanes(d)) {
                doubles a = hn::LoadU(d, after + j), b = hn::LoadU(d, after + half + j);
                cross(word, step, j, a, b);
                hn::StoreInterleaved2(a, b, d, before + 2 * j);
            }
            if (step % steps_between_scalings == 0)
                scale(before);
            std::swap(before, after);
        }
    }
};

template <size_t states>
void run_states(int outputs, const bcjr_word& word)
{
    if (outputs == 2)
        trellis<states, 2>::decode(word);
    else if (outputs == 3)
        trellis<states, 3>::decode(word);
    else
        trellis<states, 4>::decode(word);
}

void run_trellis(const code& c, const bcjr_word& word)
{
    if (c.constraint_length == 3)
        run_states<4>(c.outputs, word);
    else if (c.constraint_length == 7)
        run_states<64>(c.outputs, word);
    else
        for (int i = 0; i < word.message_bits; i++)
            word.odds[i] = word.ones[i] / word.zeros[i];
}

} // namespace gr::aofdm::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::convolutional {

HWY_EXPORT(weigh_bits);
HWY_EXPORT(run_trellis);

bcjr::bcjr(const code& c) : d_code(c)
{
    for (int output = 0; output < c.outputs; output++)
        for (unsigned state = 0; state < 1U << (c.constraint_length - 1); state += 2)
            d_labels.push_back(c.output(output, state) ? ~uint64_t{} : 0);
}

const std::vector<double>& bcjr::odds(const float* llr, int message_bits)
{
    const int steps = d_code.steps(message_bits);
    const size_t count = static_cast<size_t>(steps) * d_code.outputs;
    d_ones.assign(llr, llr + count);
    d_ones.resize(padded(count));
    d_zeros.resize(padded(count));
    HWY_DYNAMIC_DISPATCH(weigh_bits)(d_ones.data(), d_zeros.data(), count);

    const size_t room = (message_bits + size_t{ 1 }) << (d_code.constraint_length - 1);
    d_forward.resize(std::max(d_forward.size(), room + widest_vector));
    void* aligned = d_forward.data();
    size_t space = d_forward.size() * sizeof(double);
    std::align(widest_vector, room * sizeof(double), aligned, space);

    d_odds.resize(message_bits);
    const bcjr_word word{ message_bits,  steps,          d_labels.data(),
                          d_ones.data(), d_zeros.data(), static_cast<double*>(aligned),
                          d_odds.data() };
    HWY_DYNAMIC_DISPATCH(run_trellis)(d_code, word);
    return d_odds;
}

} // namespace gr::aofdm::convolutional
#endif
