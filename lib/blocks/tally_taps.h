// SPDX-License-Identifier: GPL-3.0-or-later
// Sinks that feed a `bit_tally`. They are for judging a simulation; no receiver has one.
#pragma once

#include "link/bit_tally.h"

#include <gnuradio/block.h>

namespace gr::aofdm {

using tally_ptr = std::shared_ptr<link::bit_tally>;

/// For the framer's output, with a tally for each user.
gr::block_sptr make_sent_tap(std::vector<tally_ptr> tallies);

/// For the decoder's output.
gr::block_sptr make_decoded_tap(tally_ptr tally);

} // namespace gr::aofdm
