// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic that the vector min-sum decoder and its reference share.
//
// Each check keeps its three smallest inputs and combines them by the sum-product rule.
// That corrects most of plain min-sum's overestimate, at a cost for each check rather
// than for each edge. A negative value means 1, so that a sign bit is a code bit.
#pragma once

#include <cstdint>

namespace gr::aofdm::fec::fixed_point {

inline constexpr float steps_per_llr = 5;

/// Soft bits and check messages stop here, so that two checks outvote any soft bit.
inline constexpr int limit = 63;

/// log(1 + exp(-x)) in steps, widened by a fifth for the inputs that a check leaves out.
/// It is 0 beyond the table.
alignas(16) inline constexpr uint8_t correction[16] = { 4, 4, 3, 3, 3, 2, 2, 2,
                                                        2, 1, 1, 1, 1, 1, 1, 1 };

} // namespace gr::aofdm::fec::fixed_point
