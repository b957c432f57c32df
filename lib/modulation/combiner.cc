// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/combiner.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/combiner.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::modulation::HWY_NAMESPACE {

/// Does whole vectors of `tag` from carrier `k` on, and returns where it stopped.
template <typename Tag>
HWY_INLINE size_t combine_vectors(Tag tag,
                                  size_t k,
                                  const sample* cells,
                                  channel_estimate channel,
                                  const float* amplitude,
                                  size_t count,
                                  sample* points,
                                  float* snr)
{
    namespace hn = hwy::HWY_NAMESPACE;
    for (; k + hn::Lanes(tag) <= count; k += hn::Lanes(tag)) {
        hn::Vec<Tag> y_re, y_im, h_re, h_im;
        hn::LoadInterleaved2(tag, reinterpret_cast<const float*>(cells + k), y_re, y_im);
        hn::LoadInterleaved2(
            tag, reinterpret_cast<const float*>(channel.gain + k), h_re, h_im);
        const auto a = hn::LoadU(tag, amplitude + k),
                   noise = hn::LoadU(tag, channel.noise + k);
        // A trace of the noise keeps a dead carrier finite.
        const auto trace = hn::Mul(noise, hn::Set(tag, 1e-6F));
        const auto size =
            hn::Mul(hn::MulAdd(h_re, h_re, hn::MulAdd(h_im, h_im, trace)), a);
        const auto by =
            hn::IfThenElseZero(hn::Gt(a, hn::Zero(tag)), hn::Div(hn::Set(tag, 1), size));
        hn::StoreInterleaved2(hn::Mul(hn::MulAdd(y_re, h_re, hn::Mul(y_im, h_im)), by),
                              hn::Mul(hn::MulSub(y_im, h_re, hn::Mul(y_re, h_im)), by),
                              tag,
                              reinterpret_cast<float*>(points + k));
        const auto error = hn::Mul(hn::LoadU(tag, channel.variance + k), a);
        hn::StoreU(hn::Div(hn::Mul(size, a), hn::MulAdd(error, a, noise)), tag, snr + k);
    }
    return k;
}

void combine_kernel(const sample* cells,
                    const channel_estimate& channel,
                    const float* amplitude,
                    size_t count,
                    sample* points,
                    float* snr)
{
    namespace hn = hwy::HWY_NAMESPACE;
    const size_t done = combine_vectors(hn::CappedTag<float, float_lanes>(),
                                        0,
                                        cells,
                                        channel,
                                        amplitude,
                                        count,
                                        points,
                                        snr);
    combine_vectors(
        hn::CappedTag<float, 1>(), done, cells, channel, amplitude, count, points, snr);
}

} // namespace gr::aofdm::modulation::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::modulation {

HWY_EXPORT(combine_kernel);

void combine(const sample* cells,
             const channel_estimate& channel,
             const float* amplitude,
             size_t count,
             sample* points,
             float* snr)
{
    HWY_DYNAMIC_DISPATCH(combine_kernel)(cells, channel, amplitude, count, points, snr);
}

} // namespace gr::aofdm::modulation
#endif
