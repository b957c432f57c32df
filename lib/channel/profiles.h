// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/impulse_response.h"

#include <gnuradio/aofdm/channel/settings.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::aofdm::channels {

struct path {
    double delay; ///< In samples.
    double scattered_power;
    double direct_power = 0; ///< Of a line of sight, which doesn't fade.
    /// The gain at time 0, where it isn't drawn at random.
    std::optional<std::complex<double>> first_gain = {};
    double direct_shift = 0; ///< Its Doppler shift, as a fraction of the largest.
};

std::vector<std::string> profile_names();

/// \throws std::invalid_argument listing the names, if `options.profile` is not among
/// them.
std::vector<path> load_profile(const settings& options);

/// Paths one sample apart that start as `taps`, and fade from there under Doppler.
/// \throws std::invalid_argument unless there are 1..4096 finite taps, not all zero.
std::vector<path> paths_from_taps(const std::vector<std::complex<double>>& taps);

} // namespace gr::aofdm::channels
