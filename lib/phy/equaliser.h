// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/decision_tracker.h"
#include "phy/wiener_estimator.h"

namespace gr::aofdm::phy {

/// Equalises a frame's payload, segment by segment, with the estimator that suits it:
/// `wiener_estimator` if it has scattered pilots, and otherwise `decision_tracker`.
class equaliser
{
public:
    explicit equaliser(const numerology& numerology);

    /// For an estimator of the caller's own, which then serves every frame.
    channel_history& history() { return d_history; }
    void use_only(std::unique_ptr<cell_estimator> estimator)
    {
        d_own = std::move(estimator);
    }

    void begin(const received_frame& f);

    /// The symbols of the next segment, and how many of them carry data.
    /// Both are 0 at the end of the frame.
    int segment_symbols() const;
    int segment_data_symbols() const;

    /// Reads a segment of used carriers. Writes its data symbols, scaled to
    /// constellations of energy 1, and for each cell 1 over its noise power. Both are 0
    /// where there is no signal.
    void equalise(const sample* cells, sample* points, float* snr);

    /// What the frame has shown of each data carrier, until the next one begins.
    modulation::channel_estimate end() { return d_estimator->end(); }

private:
    bool starts_again(const header& head);

    struct last_frame {
        int source = -1;
        uint16_t epoch = 0, number = 0;
        bool has_harq = false;
    } d_last;
    size_t d_count, d_used; ///< The data carriers, and with the pilots.
    channel_history d_history;
    decision_tracker d_decisions;
    wiener_estimator d_wiener;
    std::unique_ptr<cell_estimator> d_own;

    cell_estimator* d_estimator = &d_decisions;
    pilot_grid d_grid;
    int d_symbol = 0;
    std::vector<float> d_amplitudes;
    std::vector<noise_measurement> d_measured;
};

} // namespace gr::aofdm::phy
