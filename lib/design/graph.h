// SPDX-License-Identifier: GPL-3.0-or-later
// Tanner graphs without 4-cycles, and which sizes leave room for one.
#pragma once

#include "fec/ldpc_code.h"
#include "support/draws.h"

#include <vector>

namespace gr::aofdm::design {

/// A Tanner graph under construction.
class graph
{
public:
    graph(int bits, int checks) : d_checks_of(bits), d_bits_of(checks) {}
    explicit graph(const fec::sparse_matrix& matrix);

    int bits() const { return static_cast<int>(d_checks_of.size()); }
    int checks() const { return static_cast<int>(d_bits_of.size()); }
    const std::vector<int>& checks_of(int bit) const { return d_checks_of[bit]; }
    const std::vector<int>& bits_of(int check) const { return d_bits_of[check]; }

    /// The edge goes to the end of both lists.
    void connect(int bit, int check);
    void disconnect(int bit, int check);

    /// Whether this edge is new, and would close no 4-cycle.
    bool is_safe(int bit, int check) const;

    /// A safe check for `bit` among the first `among`, with fewer than `full` bits, or
    /// -1. It is one of the farthest, then one with the fewest bits, then any. Beyond
    /// 4-cycles, distances are told apart only until `horizon` checks have been met.
    int best_check(
        int bit, int among, size_t full, size_t horizon, random_source& random) const;

    fec::sparse_matrix matrix() const;

private:
    std::vector<std::vector<int>> d_checks_of, d_bits_of;
};

inline constexpr size_t unlimited = SIZE_MAX;

/// The length of the shortest cycle, or 0 if there is none.
int girth(const fec::ldpc_code& code);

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
