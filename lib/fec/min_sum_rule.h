// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic that the vector min-sum decoder and its reference share.
//
// Each check keeps its smallest inputs a <= b <= c <= d, and combines some of them by the
// sum-product rule. That corrects most of plain min-sum's overestimate, at a cost for
// each check rather than for each edge. A negative value means 1, so a sign bit is a code
// bit.
//
//   to the edge of   degree 1..3   4..6    7, 8   higher
//   a                b c           b c     b c    b c d
//   b                a c           a c     a b    a b c d
//   any other        a b           a b c   a b    a b c d
//
// A leaf, which is a parity bit with just one check, always tells that check its own soft
// bit. So it gets no message. Its check holds if the parity is even, or if each of the
// other posteriors, from which the check has already taken its message, is above half
// that bit.
#pragma once

#include <cstdint>

namespace gr::aofdm::fec::fixed_point {

inline constexpr float steps_per_llr = 5.5;

constexpr float to_llr(int steps) { return static_cast<float>(steps) / -steps_per_llr; }

constexpr bool answers_second(int degree) { return degree <= 6; }
constexpr bool takes_fourth(int degree) { return degree > 8; }
constexpr bool combines_all(int degree)
{
    return takes_fourth(degree) || (degree > 3 && answers_second(degree));
}

/// Soft bits and check messages stop here, so that two checks outvote any soft bit. It is
/// also low enough that the largest posterior, less a message, still gives a full
/// message. Otherwise a solved word would decay in further iterations.
inline constexpr int limit = 39;

/// Posteriors stop here, so that taking a message back can't overflow. Each overflow
/// would wear the posterior down, until a word that is nearly solved falls apart.
inline constexpr int posterior_limit = 127 - limit;

/// log(1 + exp(-x)), in steps. It is 0 beyond the table.
alignas(16) inline constexpr uint8_t correction[16] = { 4, 4, 3, 3, 2, 2, 2, 2,
                                                        1, 1, 1, 1, 1, 1, 0, 0 };

} // namespace gr::aofdm::fec::fixed_point
