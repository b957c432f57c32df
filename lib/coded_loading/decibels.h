// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::aofdm::coded_loading {

/// Writes 10 log10 of each ratio, to 0.001 dB, and no less than -300.
using decibel_kernel = void (*)(const double* ratios, size_t count, float* db);

/// The instruction sets that this CPU and this build have, narrowest first.
std::vector<std::string> instruction_sets();

/// For one of those, or with an empty name for the best.
/// \throws std::invalid_argument listing them, for any other name.
decibel_kernel decibels_on(const std::string& instruction_set);

} // namespace gr::aofdm::coded_loading
