// SPDX-License-Identifier: GPL-3.0-or-later
// Between the power that a method asks for and the power that a map can state.
#pragma once

#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

namespace gr::aofdm::coded_loading {

/// The mask of `options` for each carrier, the same throughout a group; empty for none.
std::vector<double> air_mask(const link::loader_options& options, size_t carriers);

/// Rounds the powers as a map will, but never up past the mask, nor past what each user
/// may spend. Without such limits, the total keeps within a flat allocation's.
void round_to_map(phy::allocation& plan,
                  const std::vector<double>& mask,
                  std::vector<double> user_limits);

/// Takes the bits off carriers without power, and rounds. With `spend_all`, it first
/// scales the power up to a flat allocation's total.
void fit_to_air(phy::allocation& plan,
                const std::vector<double>& mask,
                bool spend_all,
                std::vector<double> user_limits = {});

/// What is sent without a report. It keeps to the mask too.
phy::allocation default_allocation(const phy::numerology& numerology,
                                   const link::loader_options& options);

} // namespace gr::aofdm::coded_loading
