// SPDX-License-Identifier: GPL-3.0-or-later
// Which codes can be asked for.
#pragma once

#include <vector>

namespace gr::aofdm::design {

/// The longest code that is made.
inline constexpr int max_length = 65536;
inline constexpr int max_bit_degree = 32;

/// The whole number nearest to n times `rate`.
/// \throws std::invalid_argument if no design is made for this length or rate.
int message_bits(int n, double rate);

/// \throws std::invalid_argument that says why these degrees don't fit.
[[noreturn]] void refuse_crowded(const std::vector<int>& degrees, int checks);

/// The same, only if they have more pairs of ones than H has pairs of rows.
void require_room(const std::vector<int>& degrees, int checks);

} // namespace gr::aofdm::design
