// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/weighted_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/weighted_sum.cc"
#include <hwy/foreach_target.h>

#include "support/simd-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

void weighted_sum_kernel(const float* rows,
                         size_t row_stride,
                         const float* weights,
                         size_t weight_stride,
                         size_t terms,
                         size_t count,
                         float* out)
{
    // Two vectors at a time share each weight. The last pair may overlap the one before.
    const size_t pair = 2 * lanes();
    for (size_t end = pair; count >= pair && end < count + pair; end += pair) {
        const size_t k = std::min(end, count) - pair;
        floats first = all(0), second = all(0);
        for (size_t i = 0; i < terms; i++) {
            const floats weight = all(weights[i * weight_stride]);
            first = hn::MulAdd(weight, load(rows + i * row_stride + k), first);
            second =
                hn::MulAdd(weight, load(rows + i * row_stride + k + lanes()), second);
        }
        store(first, out + k);
        store(second, out + k + lanes());
    }
    for (size_t k = 0; count < pair && k < count; k++) {
        float total = 0;
        for (size_t i = 0; i < terms; i++)
            total += weights[i * weight_stride] * rows[i * row_stride + k];
        out[k] = total;
    }
}

} // namespace gr::aofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm {

HWY_EXPORT(weighted_sum_kernel);

void weighted_sum(const float* rows,
                  size_t row_stride,
                  const float* weights,
                  size_t weight_stride,
                  size_t terms,
                  size_t count,
                  float* out)
{
    HWY_DYNAMIC_DISPATCH(weighted_sum_kernel)
    (rows, row_stride, weights, weight_stride, terms, count, out);
}

} // namespace gr::aofdm
#endif
