// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fir.h"
#include "channel/impulse_response.h"
#include "support/sample_history.h"

#include <memory>

namespace gr::aofdm::channels {

/// Filters a stream through a fading channel, scaled to unit power: over `carriers` while
/// it stands still, and over time while it moves.
class multipath
{
public:
    /// `carriers` and `doppler` are frequencies in cycles a sample.
    multipath(std::unique_ptr<impulse_response> model,
              std::vector<double> carriers,
              double doppler);

    /// The channel goes on from where it is.
    void set_doppler(double doppler);

    void filter(const sample* in, size_t count, sample* out);

    /// The gain of each carrier at sample `time`, had the Doppler always been as it is.
    complex_vector response(double time) const;

    size_t length() const { return d_model->length(); }

private:
    double cycles_at(double time) const;
    void start_run(int64_t time);
    void compute_next_knot();

    std::unique_ptr<impulse_response> d_model;
    std::vector<double> d_carriers;
    sample_history d_input;
    double d_doppler = 0, d_scale = 1;
    double d_cycles_at_zero = 0;

    // The model is costly, so taps are interpolated between knots some way apart.
    int64_t d_knot_spacing = 0, d_next_knot = 0;
    complex_vector d_exact;
    std::vector<sample> d_before, d_after, d_taps;
};

} // namespace gr::aofdm::channels
