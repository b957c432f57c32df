// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/options.h"

#include "channel/options.h"
#include "lockstep/timeline.h"
#include "mac/fragment.h"
#include "phy/frame.h"

namespace gr::aofdm {

// clang-format off
option_table options_of(framer_options& o)
{
    return {
        option{ "fixed", &o.fixed, "BITS:RATE while no allocation is in force" },
        option{ "frame_symbols", &o.frame_symbols, "the longest frame in that mode" }
            .within(0, phy::max_frame_symbols),
        option{ "packet_bytes", &o.packet_bytes, "the size that a byte stream is cut to" }
            .within(1, mac::max_pdu_bytes),
        option{ "queue_bytes", &o.queue_bytes, "a user's PDUs beyond so many are dropped" }
            .within(1, 1e9),
        option{ "lockstep", &o.lockstep, "before each frame, wait for the feedback that is due" },
        option{ "source", &o.source, "names this transmitter" }.within(0, UINT8_MAX),
        option{ "epoch", &o.epoch, "tells this run from earlier ones; -1 draws one" }
            .within(-1, UINT16_MAX),
        option{ "padding_samples", &o.padding_samples, "zeros after each frame" }
            .within(0, phy::max_padding_samples),
        option{ "code", &o.code, "of the fixed or robust mode, if not 802.11n's" },
        option{ "doppler_hz", &o.doppler_hz, "that this mode gets pilots and interleaving for" }
            .within(0, o.sample_rate / 1000),
        option{ "sample_rate", &o.sample_rate, "gives that Doppler its scale" }.within(1, 1e10),
    };
}

option_table options_of(feedback_options& o)
{
    return {
        option{ "delay_frames", &o.delay_frames, "of the feedback; each is 8000 samples" }
            .within(lockstep::least_delay_frames, 1e5),
        option{ "loss", &o.loss, "the fraction of the feedback that is lost" }.within(0, 1),
        option{ "quantise_db", &o.quantise_db, "to which reports are rounded" }.within(0, 100),
        option{ "sample_rate", &o.sample_rate, "turns the delay into seconds" }.within(1, 1e10),
        option{ "clock_offset_ppm", &o.clock_offset_ppm, "the channel's" }
            .within(-channels::max_clock_offset_ppm, channels::max_clock_offset_ppm),
        option{ "seed", &o.seed, "of the losses" },
        option{ "group", &o.group, "so many adjacent carriers share a reported SNR" }
            .within(1, phy::max_fft_size),
    };
}
// clang-format on

} // namespace gr::aofdm
