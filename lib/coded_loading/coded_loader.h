// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coded_loading/code_rate_table.h"
#include "coded_loading/information_loader.h"
#include "loading/problem.h"

namespace gr::aofdm::coded_loading {

/// The thresholds assume a known channel. The receiver's estimates cost about this much.
inline constexpr double receiver_loss_db = 0.15;

/// Some of the data carriers, and the power that they have in all.
struct band {
    std::vector<size_t> carriers;
    double power = 0;
};

struct coded_allocation {
    phy::allocation plan;
    /// Empty, or how the plan departs from the options because the channel is too weak.
    std::string shortfall;
    /// The fraction of packets that the loader reckons on losing.
    double expected_loss = 0;
};

/// Picks the bits, power and code rate for a channel, by a loader's options.
///
/// By default that is the work of `information_loader`. Any other method, goal or code
/// goes by levels; see level_loading.h. If not even one bit fits, the result is the
/// robust mode.
class coded_loader
{
public:
    /// The options have been `checked`.
    /// \throws std::invalid_argument naming the option that is wrong for `carriers`, or
    /// that the method can't honour.
    coded_loader(link::loader_options options,
                 size_t carriers,
                 const link::loader_tuning& tuning = {});

    /// Under HARQ, a word may have more than 1. The code rate is then that of the first.
    void set_transmissions(int count);

    /// `trim_db` adds to the options' margin. `symbols` is what a frame has for its map
    /// and payload.
    coded_allocation load(const csi_prediction& channel,
                          double trim_db = 0,
                          int symbols = phy::max_frame_symbols);

    /// The same for a part of the channel. The plan has just those carriers.
    coded_allocation load_band(const csi_prediction& channel,
                               const band& part,
                               double trim_db,
                               int symbols);

    /// Levels know nothing of a prediction's errors, so those become a margin.
    struct margin {
        double db;   ///< With the options' own, and the trim.
        double loss; ///< The share of packets that it still loses.
    };
    margin margin_for(const csi_prediction& channel, double trim_db) const;

    const std::vector<code_rate_entry>& code_rates() const { return d_code_rates; }
    /// Empty, or one limit for each carrier.
    const std::vector<double>& mask() const { return d_mask; }

private:
    coded_allocation load_under(const std::vector<double>& mask,
                                const csi_prediction& channel,
                                double trim_db,
                                int symbols);
    std::optional<phy::allocation>
    by_levels(loading::problem channel, double margin_db, std::string& shortfall) const;

    link::loader_options d_options;
    std::vector<double> d_mask;
    int d_transmissions = 1;
    std::vector<backoff> d_backoffs;
    std::vector<code_rate_entry> d_code_rates;
    std::optional<information_loader> d_information;
};

/// The least repetition under which the map is far safer than the payload.
int map_protection_for(const csi_prediction& channel, double margin_db);

} // namespace gr::aofdm::coded_loading
