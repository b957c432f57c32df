// SPDX-License-Identifier: GPL-3.0-or-later
// Density evolution of the hard decoders on a binary symmetric channel: Mahmood (2008),
// sections 4.3 and 4.4.1.
#pragma once

#include "design/density_evolution.h"

#include <optional>
#include <string>

namespace gr::aofdm::design {

/// The largest crossover probability at which the errors die out. `algorithm` and `votes`
/// are as in `fec::decoder_options`. Without `votes`, gallager-b takes the best number in
/// each iteration, and majority has order 0.
double hard_threshold(const degree_distribution& bits,
                      const degree_distribution& checks,
                      const std::string& algorithm,
                      std::optional<int> votes);

} // namespace gr::aofdm::design
