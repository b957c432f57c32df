// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::aofdm {

/// out[i] = in[i] exp(2 pi j (phase + slope position[i])), for angles in turns.
/// Returns the energy of `in`. The arrays hold `padded(count)` entries, all of which
/// count; `out` may be `in`.
float rotate(const sample* in,
             const float* position,
             double phase,
             double slope,
             size_t count,
             sample* out);

} // namespace gr::aofdm
