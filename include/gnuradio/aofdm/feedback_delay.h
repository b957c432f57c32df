// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

struct feedback_options {
    /// In nominal frames of 8000 samples; 0.1..100000.
    double delay_frames = 2;
    /// The chance that a message is lost.
    double loss = 0;
    /// Rounds the SNRs in a report to multiples of this; 0 leaves them.
    double quantise_db = 0;
    /// Turns the delay into seconds, for the wall clock.
    double sample_rate = 20e6;
    /// The channel's, to turn the receiver's count of samples into the transmitter's.
    double clock_offset_ppm = 0;
    uint64_t seed = 1;
    /// So many adjacent carriers of a report share one SNR.
    int group = 1;
};

/// Delays the messages from `in` to `out`, and may lose them or quantise reports.
///
/// Behind a receiver in lockstep it counts samples. Otherwise it waits by the wall clock.
class AOFDM_API feedback_delay : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<feedback_delay>;

    static sptr make(const feedback_options& options = {});

    /// Those lost on purpose, and those that found 8192 others waiting.
    virtual uint64_t messages_lost() const = 0;
};

} // namespace gr::aofdm
