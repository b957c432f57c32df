// SPDX-License-Identifier: GPL-3.0-or-later
// Between the power that a method asks for and the power that a map can state.
#pragma once

#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

namespace gr::aofdm::coded_loading {

/// The mask of `options` for each carrier, the same throughout a group; empty for none.
std::vector<double> air_mask(const link::loader_options& options, size_t carriers);

/// Takes the bits off carriers without power. With `spend_all`, scales the power up to a
/// flat allocation's total. The mask still holds once a map has rounded the power.
void fit_to_air(phy::allocation& plan, const std::vector<double>& mask, bool spend_all);

/// What is sent without a report. It keeps to the mask too.
phy::allocation default_allocation(const phy::numerology& numerology,
                                   const link::loader_options& options);

} // namespace gr::aofdm::coded_loading
