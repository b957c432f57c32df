// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::aofdm::fec {

/// The factor that makes `n` soft bits plausible as log-likelihood ratios of a word with
/// `k` message bits.
///
/// Read as such ratios, they claim some information. Less than the message has means that
/// they are too small, or hopeless. Much more means that they are too large, or easy. In
/// both cases it does no harm to scale them to the information that a code of this size
/// just needs. Otherwise the factor is 1.
///
/// `scratch` has n bytes, rounded up to `widest_vector`.
float find_scale(const float* llr, int n, int k, uint8_t* scratch);

} // namespace gr::aofdm::fec
