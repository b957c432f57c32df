// SPDX-License-Identifier: GPL-3.0-or-later
// Sinks that feed a `ber_counter`. They are for judging a simulation; no receiver has
// one.
#pragma once

#include "lockstep/ber_counter.h"

#include <gnuradio/block.h>

namespace gr::aofdm {

using ber_counter_ptr = std::shared_ptr<lockstep::ber_counter>;

/// For the framer's output, with a counter for each user.
gr::block_sptr make_sent_tap(std::vector<ber_counter_ptr> counters);

/// For the decoder's output.
gr::block_sptr make_decoded_tap(ber_counter_ptr counter);

} // namespace gr::aofdm
