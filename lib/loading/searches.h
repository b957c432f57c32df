// SPDX-License-Identifier: GPL-3.0-or-later
// Goals that are reached by solving for the least power again and again.
#pragma once

#include "loading/methods.h"

namespace gr::aofdm::loading {

struct margin_solution : solution {
    /// By this factor every carrier's SNR exceeds what its bits need. It may be below 1.
    double margin = 1;
};

/// Carries `bits` within `power` and the mask, with the largest margin. That is the least
/// power, scaled up (Mahmood 2008, section 2.2.2), unless the mask stops the scaling
/// first.
margin_solution
max_margin(const problem& channel, int bits, double power, const approach& how = {});

/// The most bits within `power`, by bisection on a method for the least power.
solution max_rate_by_search(const problem& channel, double power, const approach& how);

} // namespace gr::aofdm::loading
