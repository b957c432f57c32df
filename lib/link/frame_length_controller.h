// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

#include <optional>

namespace gr::aofdm::link {

/// The length and training of the frame that an allocation will serve.
struct frame_timing {
    int frame_symbols;
    int training_period;
    int open_symbols; ///< Those that preamble and header leave.
    /// Its length, and that of the frame before it.
    double samples, before;

    /// How many samples after a report the frame starts, if an allocation takes `age`
    /// to arrive.
    double start(double age) const;

    void apply_to(phy::allocation& plan) const
    {
        plan.frame_symbols = frame_symbols;
        plan.training_period = training_period;
    }
};

/// Fits frames to how fast the channel moves.
class frame_length_controller
{
public:
    explicit frame_length_controller(const phy::numerology& numerology);

    /// `doppler` is in cycles for each sample, and `age` is how many samples after its
    /// report an allocation arrives. Above 0, `wanted_symbols` is the user's choice.
    frame_timing next(std::optional<double> doppler, double age, int wanted_symbols);

private:
    double d_symbol_samples;
    int d_overhead, d_short_frame, d_last = 0;
};

} // namespace gr::aofdm::link
