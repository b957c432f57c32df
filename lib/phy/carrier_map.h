// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/symbol_mapper.h"
#include "support/bits.h"

#include <gnuradio/aofdm/phy/allocation.h>

#include <memory>

namespace gr::aofdm::phy {

/// A map states each carrier's power in whole steps of 0.5 dB below the strongest. These
/// go between such steps and the ratio of the two powers.
inline double attenuation_steps(double peak_over_power)
{
    return 2 * to_db(peak_over_power);
}
inline double power_at(double steps, double peak_db = 0)
{
    return from_db(peak_db - steps / 2);
}

/// The bytes that describe `plan` on air; see docs/air-format.md.
/// \throws std::invalid_argument naming the field, if `plan` is not one for `carriers`.
bytes encode_map(const allocation& plan, size_t carriers);

/// No map for `carriers` is longer than this.
constexpr size_t longest_map(size_t carriers) { return 7 * carriers + 12UL * max_users; }

/// An allocation as both ends know it: from its bytes, so that they can't disagree.
class carrier_map
{
public:
    /// \throws std::invalid_argument if `wire` is not a map for `carriers`, or uses
    /// something that this version doesn't implement.
    carrier_map(bytes wire, size_t carriers);

    /// Every list is filled in. `frame_symbols` and `map_protection` are not in a map.
    const allocation& plan() const { return d_plan; }
    const bytes& wire() const { return d_wire; }
    uint32_t hash() const { return d_hash; }
    int bits_per_symbol(size_t user) const { return d_bits_per_symbol[user]; }

    /// For the carriers of one user.
    modulation::symbol_mapper mapper(size_t user) const;

private:
    bytes d_wire;
    uint32_t d_hash;
    allocation d_plan;
    std::vector<int> d_bits_per_symbol;
};

using map_ptr = std::shared_ptr<const carrier_map>;

} // namespace gr::aofdm::phy
