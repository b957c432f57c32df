// SPDX-License-Identifier: GPL-3.0-or-later
// The order of the stages, for the transmitter, the receiver and the transceiver alike.
#pragma once

#include <gnuradio/hier_block2.h>

namespace gr::aofdm {

using stages = std::vector<gr::basic_block_sptr>;

/// `chain` goes from the block that makes frames to the one that gives samples. The first
/// has `outer`'s ports `pdus` and `queue`, and its byte streams, from `first_stream` on.
void wire_transmitter(gr::hier_block2& outer, const stages& chain, int first_stream);

/// `chain` is a demodulator, an estimator, a demapper, a decoder, and the block that
/// takes frames apart. That has `outer`'s `pdus` and `outcome`, and its output
/// `byte_stream` if there is one.
void wire_receiver(gr::hier_block2& outer, const stages& chain, int byte_stream);

} // namespace gr::aofdm
