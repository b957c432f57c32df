// SPDX-License-Identifier: GPL-3.0-or-later
// The PMT form of each value; see docs/formats.md. Every reader
// \throws std::invalid_argument naming the key at fault.
#pragma once

#include "link/outcome.h"

#include <gnuradio/aofdm/link/report.h>
#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

#include <pmt/pmt.h>

#include <optional>

namespace gr::aofdm::messages {

pmt::pmt_t to_pmt(const link::report& csi);
pmt::pmt_t to_pmt(const link::outcome& result);
pmt::pmt_t to_pmt(const phy::allocation& plan);

link::report read_report(const pmt::pmt_t& message);
link::outcome read_outcome(const pmt::pmt_t& message);
phy::allocation read_allocation(const pmt::pmt_t& message);

bool is_report(const pmt::pmt_t& message);

/// A uniform vector, alone or in a PDU.
bool is_plain_vector(const pmt::pmt_t& message);

/// The report for a plain vector of gains: of the data carriers, or of all bins with DC
/// in the middle.
link::report
read_gains(const pmt::pmt_t& message, const phy::numerology& shape, double noise);

/// Says that every message due before sample `time` has been sent on this port.
pmt::pmt_t make_mark(int64_t time);

/// The time of a mark; nothing for any other message.
std::optional<int64_t> read_mark(const pmt::pmt_t& message);

/// The sample at which a message takes effect: its `due`, or else its `time`.
std::optional<int64_t> read_due(const pmt::pmt_t& message);

} // namespace gr::aofdm::messages
