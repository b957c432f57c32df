// SPDX-License-Identifier: GPL-3.0-or-later
// Bockelmann's coded loading as a method of the loader.
#pragma once

#include "coded_loading/level_loading.h"

namespace gr::aofdm::coded_loading {

/// 7 for the method "bockelmann", 3 for "bockelmann-3", and 0 for any other.
int constraint_length_of(const std::string& method);

/// \throws std::invalid_argument naming an option that these methods can't honour.
void validate_for_bockelmann(const link::loader_options& options);

/// With the least power for the options' `rate_bits`, or else for the most bits. Nothing
/// if the channel is too weak.
std::optional<phy::allocation> load_by_bockelmann(level_problem problem,
                                                  bool least_power);

} // namespace gr::aofdm::coded_loading
