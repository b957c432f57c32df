// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/pilot_planner.h"

#include <gnuradio/aofdm/link/loader_options.h>

#include <algorithm>
#include <optional>

namespace gr::aofdm::link {

/// The length and the pilots of the frame that an allocation will serve.
struct frame_timing {
    int frame_symbols;
    pilot_pattern pilots;
    int open_symbols; ///< Those that preamble and header leave.
    /// Its length, and that of the frame before it.
    double samples, before;
    /// Of a word, as far as HARQ and the latency allow; at least 1.
    int transmissions;

    /// How many samples after a report the frame starts, if an allocation takes `age`
    /// to arrive.
    double start(double age) const;

    /// With the options' HARQ.
    void apply_to(phy::allocation& plan, const loader_options& options) const;
};

/// Fits frames to how fast the channel moves.
class frame_length_controller
{
public:
    explicit frame_length_controller(const phy::numerology& numerology);

    /// `channel` is unknown until its Doppler has been measured. `age` is how many
    /// samples after its report an allocation arrives.
    frame_timing next(std::optional<channel_spreads> channel,
                      double age,
                      const loader_options& options);

    /// Takes the plan that followed. The longer its map is on air, the longer frames get.
    void learn(const phy::allocation& plan);

    /// How much of a frame the header extension takes, if it has the map.
    double extension_fraction() const { return d_extension / std::max(d_last, 1); }

private:
    double best_symbols(std::optional<channel_spreads> channel,
                        double age,
                        const loader_options& options) const;

    phy::numerology d_numerology;
    pilot_planner d_pilots;
    double d_symbol_samples;
    int d_overhead, d_last = 0;
    /// The length of a frame that spends an eighth of itself on preamble and header; or
    /// more, with a long extension.
    int d_short_frame;
    double d_extension = 0; ///< Its recent mean, in symbols.
};

/// What is sent until the first report, and when reports stop. Under HARQ its frames are
/// short, and have pilots for any Doppler.
phy::allocation default_allocation(const phy::numerology& numerology,
                                   const loader_options& options);

} // namespace gr::aofdm::link
