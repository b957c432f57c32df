// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/far_loader.h"
#include "link/retransmission.h"
#include "link/turns.h"
#include "phy/frame_builder.h"
#include "phy/reassembler.h"

#include <gnuradio/aofdm/link/transceiver_options.h>

namespace gr::aofdm::link {

inline constexpr size_t max_packet_bytes = phy::max_pdu_bytes - number_bytes;

/// One end of a two-way link: it decides what to send and when, and makes sense of the
/// frames that it hears. `now` counts samples on any steady clock.
class station
{
public:
    /// The low 24 bits of `run` tell this start of this end from all others.
    /// \throws std::invalid_argument naming the option that is wrong.
    station(const phy::numerology& shape,
            const transceiver_options& options,
            uint32_t run);

    uint8_t source() const { return d_identity >> 24; }
    uint16_t epoch() const { return d_identity >> 8; }

    bool has_room(size_t size) const;
    /// It has 1..`max_packet_bytes`.
    void add(bytes packet);

    /// The next frame and its `payload`, if it is time for one.
    std::optional<phy::frame> next_frame(double now, bytes& payload);

    /// Takes what this end's receiver measured.
    void measure(const report& csi);

    struct news {
        std::vector<bytes> packets;
        outcome incoming;
        /// What the other end says of this one's frames.
        std::optional<outcome> outgoing;
        std::optional<report> far_csi;
    };
    /// `payload` may be damaged, or empty.
    news hear(const phy::header& head, const bytes& payload, double now);

    transceiver_counters counters() const;

private:
    /// One run of the other end.
    struct peer {
        hearing heard; ///< For the next note.
        receive_window window;
        bool knows_us = false;
    };

    bool is_connected() const { return d_peer && d_peer->knows_us; }
    bool has_data() const;
    bool needs_answer() const;
    void fill_builder(size_t room);
    bytes make_note();
    void meet(uint32_t identity);
    void
    take_note(const note& message, const phy::header& head, double now, news& result);

    const phy::numerology d_shape;
    const transceiver_options d_options;
    const bool d_is_two_way, d_is_numbered;
    uint32_t d_identity;
    phy::frame_builder d_builder;
    phy::reassembler d_reassembler;
    far_loader d_loader;
    const phy::transmit_plan d_note_plan;
    std::optional<turn_taking> d_turns;

    std::deque<bytes> d_queue;
    size_t d_queued_bytes = 0;
    send_window d_window;
    std::optional<peer> d_peer;
    std::deque<uint32_t> d_former_peers;
    std::optional<uint32_t> d_last_run;

    bool d_owes_answer = false, d_has_news = false;
    int64_t d_idle_turns = 0; ///< Of the other end, since the last data.
    double d_air_end = 0;     ///< When the last frame will have left.
    double d_next_note = 0;   ///< Earlier ones would exceed their share of the air.
    double d_note_period = 0;
    transceiver_counters d_counters;
};

} // namespace gr::aofdm::link
