// SPDX-License-Identifier: GPL-3.0-or-later
// The PMT form of each value; see docs/formats.md. Every reader
// \throws std::invalid_argument naming the key at fault.
#pragma once

#include "link/outer_loop.h"
#include "mac/harq_feedback.h"

#include <gnuradio/aofdm/link/report.h>
#include <gnuradio/aofdm/phy/allocation.h>
#include <gnuradio/aofdm/phy/numerology.h>

#include <pmt/pmt.h>

#include <optional>

namespace gr::aofdm::messages {

/// The `queue` message: what waits for each user after a frame, and all drops so far.
struct backlog {
    int frame = 0;
    std::vector<int64_t> bytes;
    int64_t dropped = 0;
};

const char* name_of(phy::bit_placement placement);
phy::bit_placement placement_named(const std::string& name);

pmt::pmt_t to_pmt(const backlog& queue);
pmt::pmt_t to_pmt(const link::report& csi);
pmt::pmt_t to_pmt(const link::outcome& result);
pmt::pmt_t to_pmt(const phy::allocation& plan);

backlog read_backlog(const pmt::pmt_t& message);
link::report read_report(const pmt::pmt_t& message);
link::outcome read_outcome(const pmt::pmt_t& message);
phy::allocation read_allocation(const pmt::pmt_t& message);

/// An allocation brings the transmitter what each user's HARQ receiver said last.
pmt::pmt_t with_harq_feedback(const pmt::pmt_t& allocation,
                              const std::vector<std::vector<uint8_t>>& by_user);
std::vector<std::optional<mac::harq_feedback>>
read_harq_feedback(const pmt::pmt_t& allocation);

bool is_report(const pmt::pmt_t& message);

/// A uniform vector, alone or in a PDU.
bool is_plain_vector(const pmt::pmt_t& message);

/// The report for a plain vector of gains: of the data carriers, or of all bins with DC
/// in the middle.
link::report
read_gains(const pmt::pmt_t& message, const phy::numerology& numerology, double noise);

/// Says that all of a user's messages due before sample `time` have been sent on this
/// port.
pmt::pmt_t make_mark(int64_t time, int user = 0);

/// The bytes of a PDU. \throws std::invalid_argument unless it has 1..`most`.
std::vector<uint8_t> read_pdu(const pmt::pmt_t& message, size_t most);

/// The time of a mark; nothing for any other message.
std::optional<int64_t> read_mark(const pmt::pmt_t& message);

/// The sample at which a message takes effect: its `due`, or else its `time`.
std::optional<int64_t> read_due(const pmt::pmt_t& message);

} // namespace gr::aofdm::messages
