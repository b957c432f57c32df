// SPDX-License-Identifier: GPL-3.0-or-later
// Coded loading by any method of lib/loading. The method runs once for each code rate,
// with the SNRs that the code needs as its levels. Every carrier then gives the decoder
// soft bits as good as it needs, so any mix of them does too.
#pragma once

#include "link/code_ladder.h"
#include "loading/methods.h"

#include <gnuradio/aofdm/link/loader_options.h>

namespace gr::aofdm::link {

/// Those of the options if they have any, or else the rung's; less the sizes ruled out.
std::vector<double>
levels_for(const rung& code, const loader_options& options, double margin_db);

/// The goal under which the options' method is listed.
loading::goal home_of(const loader_options& options);

struct level_problem {
    loading::problem channel; ///< Without levels.
    const std::vector<rung>& rungs;
    const loader_options& options;
    double margin_db;
};

/// Nothing if the channel is too weak.
std::optional<phy::allocation> most_rate_by_levels(level_problem problem);

/// The same. \throws loading::infeasible if the method finds no allocation where there is
/// one.
std::optional<phy::allocation> least_power_by_levels(level_problem problem);

} // namespace gr::aofdm::link
