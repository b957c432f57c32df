// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::aofdm::phy {

std::vector<std::string> preset_names();

/// The sample rate at which the preset has its standard's spacing of carriers.
double preset_sample_rate(const std::string& name);

} // namespace gr::aofdm::phy
