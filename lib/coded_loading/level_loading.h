// SPDX-License-Identifier: GPL-3.0-or-later
// Coded loading by any method of lib/loading. The method runs once for each code rate,
// with the SNRs that the code needs as its levels. Every carrier then gives the decoder
// soft bits as good as it needs, so any mix of them does too.
#pragma once

#include "coded_loading/code_rate_table.h"
#include "loading/methods.h"

#include <gnuradio/aofdm/link/loader_options.h>

namespace gr::aofdm::coded_loading {

/// Those of the options if they have any, or else the code rate's; less the sizes ruled
/// out.
std::vector<double> levels_for(const code_rate_entry& code,
                               const link::loader_options& options,
                               double margin_db);

/// The goal under which the options' method is listed.
loading::goal home_of(const link::loader_options& options);

struct level_problem {
    loading::problem channel; ///< Without levels.
    const std::vector<code_rate_entry>& code_rates;
    const link::loader_options& options;
    double margin_db;
};

/// Nothing if the channel is too weak.
std::optional<phy::allocation> most_rate_by_levels(level_problem problem);

/// The same. \throws loading::infeasible if the method finds no allocation where there is
/// one.
std::optional<phy::allocation> least_power_by_levels(level_problem problem);

} // namespace gr::aofdm::coded_loading
