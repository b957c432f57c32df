// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdma/prices.h"

namespace gr::aofdm::ofdma {

/// The best owners that exchanges and random kicks find from `start`, if any meet the
/// demands. It stops at a cost of `enough`, or after a fixed amount of work. On a shared
/// budget the cost includes the price of the power.
std::optional<owners>
search(const task& job, const prices& guide, const owners& start, double enough);

/// The same for a shared budget, until the weighted bits are `enough`.
solution
search_shared(const task& job, const prices& guide, solution start, double enough);

/// The best owners by trying all, for demands on at most `few_carriers`.
std::optional<owners> exhaustive_search(const task& job);

inline constexpr size_t few_carriers = 12;

} // namespace gr::aofdm::ofdma
