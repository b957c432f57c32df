// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::aofdm {

/// out[k] is the sum over `terms` of weights[i weight_stride] rows[i row_stride + k], for
/// each k below `count`. It touches nothing beyond those.
void weighted_sum(const float* rows,
                  size_t row_stride,
                  const float* weights,
                  size_t weight_stride,
                  size_t terms,
                  size_t count,
                  float* out);

} // namespace gr::aofdm
