// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

struct framer_options {
    /// BITS:RATE, for as long as no allocation is in force. Empty is the robust mode.
    std::string fixed;
    /// The longest frame in that mode, up to 2048. With 0 it is 2048 for a `fixed` mode,
    /// and short for the robust one, so that the loop starts quickly.
    int frame_symbols = 0;
    /// A byte stream is cut into packets of this size.
    int packet_bytes = 1500;
    /// PDUs that would make their user's queue longer than this are dropped.
    int queue_bytes = 8 << 20;
    /// For a simulated loop: before each frame, wait for the feedback that is due by
    /// then.
    bool lockstep = false;
    /// Names this transmitter; 0..255.
    int source = 0;
    /// Tells this run from earlier ones; 0..65535, or -1 to draw one at random.
    int epoch = -1;
    /// Zeros after each frame, which push it through a filter or a radio's buffer.
    int padding_samples = 0;
    /// The code of the `fixed` or robust mode, if not 802.11n's; see `fixed_allocation`.
    std::string code = {};
    /// The Doppler to expect while no allocation is in force. Frames then get scattered
    /// pilots, and are interleaved. `sample_rate` gives it its scale.
    double doppler_hz = 0;
    double sample_rate = 20e6;
};

/// Packs PDUs, or a byte stream, into frames that follow the latest allocation.
///
/// In: optionally a byte stream for each user; messages `pdus` and `allocation`.
/// Out: message bits, one to a byte, under a frame tag; the message `queue`.
/// A PDU has 1..65535 bytes. Its metadata may name its `user`.
class AOFDM_API framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<framer>;

    static sptr make(const phy::numerology& numerology = phy::numerology(),
                     const framer_options& options = {});

    /// Replaces `fixed` and `frame_symbols`: what is sent while no allocation is in
    /// force.
    virtual void set_default_allocation(const phy::allocation& plan) = 0;

    /// Ends the stream within a short frame of this many samples, or later if a PDU is
    /// half done. PDUs that have not begun by then are dropped.
    virtual void set_sample_limit(int64_t samples) = 0;

    virtual uint64_t packets_sent() const = 0;
    virtual uint64_t packets_sent_to(int user) const = 0;
    /// Those that were malformed, found the queue full, waited too long, or were left in
    /// it at the end.
    virtual uint64_t packets_dropped() const = 0;
    virtual uint64_t frames_sent() const = 0;
    /// How many samples the frames take on air, since the flowgraph last started.
    virtual int64_t samples_sent() const = 0;
};

} // namespace gr::aofdm
