// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/forecast.h"
#include "link/outcome.h"
#include "link/pacing.h"
#include "link/sharing.h"

namespace gr::aofdm::link {

/// Turns several users' reports into allocations, as `rate_controller` does for one. It
/// also keeps track of who is there, who has data, and who has had how much.
class cell_controller
{
public:
    /// Both \throw std::invalid_argument naming the option that is wrong.
    cell_controller(phy::numerology shape, const scheduler_options& options);
    void set_options(const scheduler_options& options);
    const scheduler_options& options() const { return d_options; }

    /// The report is valid for the numerology, and is `delay` samples old.
    void add(report csi, int64_t delay);
    void add(const outcome& result);

    /// The bytes that wait for each user. Until this is called, all have plenty.
    void set_backlog(const std::vector<int64_t>& bytes);

    /// Nothing if nobody can be served.
    std::optional<coded_allocation> allocate();

    const scheduler_status& status() const { return d_status; }

private:
    struct member {
        forecaster channel;
        margin_trim trim;
        std::optional<int64_t> round; ///< In which it last reported.
        int64_t time = 0, delay = 0;  ///< Of that report.
        double backlog = HUGE_VAL;
        double mean_rate = 0, rounds_served = 0;
    };

    void start_round();
    const char* excuse(size_t user) const;
    std::vector<claim> claims_for(const std::vector<size_t>& users, const pace& next);

    phy::numerology d_shape;
    scheduler_options d_options;
    std::optional<coded_loader> d_loader;
    std::vector<member> d_members;
    pacer d_pacer;
    /// A round ends when any user reports for the second time in it, so it is one frame.
    int64_t d_round = 0;
    int64_t d_now = 0; ///< When the latest report arrived.
    scheduler_status d_status;
};

} // namespace gr::aofdm::link
