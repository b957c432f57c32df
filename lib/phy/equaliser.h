// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/soft_decisions.h"
#include "phy/doppler_estimator.h"
#include "phy/kalman_tracker.h"
#include "phy/noise_estimate.h"
#include "phy/received_frame.h"
#include "phy/smoother.h"

namespace gr::aofdm::phy {

/// Refines a frame's channel estimate, follows it through the payload, and equalises.
///
/// The payload is taken in segments. Each carrier has a Kalman filter on its gain, fed by
/// soft decisions, pilots and training symbols, and the changes are smoothed across
/// carriers. On a channel that fades fast, `kalman_tracker` takes over, and the segments
/// get shorter.
class equaliser
{
public:
    explicit equaliser(const numerology& numerology);

    void begin(const received_frame& f);

    /// The symbols of the next segment, and how many of them carry data.
    /// Both are 0 at the end of the frame.
    int segment_symbols() const;
    int segment_data_symbols() const;

    /// Reads a segment of used carriers. Writes its data symbols, scaled to
    /// constellations of energy 1, and for each cell 1 over its noise power. Both are 0
    /// where there is no signal.
    void equalise(const sample* cells, sample* points, float* snr);

    /// Adds what the payload showed of the noise to the estimate.
    void end();

    /// For each data carrier, at power 1.
    const sample* gain() const { return d_gain.data(); }
    const float* noise() const { return d_noise.data(); }

    /// See `doppler_estimator`; 0 until it can tell.
    double doppler() const { return d_doppler.doppler().value_or(0); }

private:
    struct carrier {
        float amplitude = 0; ///< The square root of its power; 0 while it is silent.
        float unit = 0;      ///< Of its constellation.
        float axes = 0;
        float variance = 0; ///< Of its gain, over its noise.
    };

    void fit_to_motion(float symbols);
    void measure_motion();
    void predict(float symbols);
    void learn_from_data(size_t symbols);
    void learn_from_training(const sample* cells);
    void update(bool is_for_all);
    void catch_runaway();
    void set_coefficients();

    size_t d_count, d_used; ///< The data carriers, and with the pilots.
    smoother d_smoother;
    noise_history d_history;
    modulation::soft_decisions d_decisions;
    std::vector<sample> d_training;

    frame d_frame;
    int64_t d_end_time = 0;
    int d_symbol_samples, d_symbol = 0, d_symbols = 0, d_segment = 0, d_next_measure = 0;
    doppler_estimator d_doppler;
    kalman_tracker d_tracker;
    bool d_is_fast = false;
    float d_behind = 0; ///< How many symbols before the next segment the gains hold.
    float d_runaway_energy = 0;
    std::vector<carrier> d_carriers;
    std::vector<sample> d_gain, d_trained_gain, d_inverse, d_rows;
    /// The error that the last symbols show, times their information.
    std::vector<sample> d_innovation, d_pilot_sums;
    std::vector<float> d_information;
    std::vector<float> d_noise, d_snr, d_magnitudes;
    std::vector<noise_measurement> d_measured;
};

} // namespace gr::aofdm::phy
