// SPDX-License-Identifier: GPL-3.0-or-later
// The Gaussian approximation on a frequency-selective channel: Mannoni, Declercq and
// Gelle, section 3.2.
#pragma once

#include "design/bit_channel.h"

#include <map>
#include <optional>
#include <string>

namespace gr::aofdm::design {

/// Bits that are alike: one stair of a band.
struct bit_class {
    int degree;
    double gain;
    double fraction; ///< Of all bits.
    bool is_message;
};

/// For each degree, its fraction of the edges.
using degree_distribution = std::map<int, double>;

/// \throws std::invalid_argument unless there are degrees, all in `least`..255.
degree_distribution
distribution_of(const char* name, const std::vector<int>& degrees, int least);

/// All codes with these degrees in these places, as their length grows.
struct ensemble {
    std::vector<bit_class> bits;
    degree_distribution checks;
    double rate;
};

/// `degrees` and `is_message` have an entry for each bit, and `gains` is stretched over
/// them. Only the proportions of `check_degrees` matter.
/// \throws std::invalid_argument if the degrees leave no rate.
ensemble ensemble_of(const std::vector<int>& degrees,
                     const std::vector<bool>& is_message,
                     const std::vector<int>& check_degrees,
                     const std::vector<double>& gains);

/// The error rate of the message bits after so many flooding iterations: equation 24.
double message_error_rate(const ensemble& codes, double ebn0_db, int iterations);

/// The least Eb/N0 at which the checks' messages grow without bound, or infinity if that
/// is above `highest_db`.
double threshold_db(const ensemble& codes, double highest_db = highest_ebn0_db);

/// For the hard decoders on a binary symmetric channel: Mahmood (2008), sections 4.3 and
/// 4.4.1. The largest crossover probability at which the errors die out. `algorithm` and
/// `votes` are as in `fec::decoder_options`. Without `votes`, gallager-b takes the best
/// number in each iteration, and majority has order 0.
double hard_threshold(const std::vector<int>& degrees,
                      const std::vector<int>& check_degrees,
                      const std::string& algorithm,
                      std::optional<int> votes);

} // namespace gr::aofdm::design
