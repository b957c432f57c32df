// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::aofdm::modulation {

struct soft_information {
    float bits = 0;  ///< The mutual information with what was sent.
    float heard = 0; ///< How many of the soft bits are not 0.
};

/// What log-likelihood ratios say of themselves: each L has 1 - H(1 / (1 + e^L)) bits,
/// here to within 0.002.
soft_information information_in(const float* llr, size_t count);

} // namespace gr::aofdm::modulation
