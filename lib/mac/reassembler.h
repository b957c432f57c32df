// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/fragment.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace gr::aofdm::mac {

struct packet_count {
    int64_t delivered = 0;
    int64_t lost = 0;
};

/// By the receiver's count of samples.
struct packet_dates {
    int64_t born = 0;                   ///< Of the PDUs that begin in a frame.
    int64_t oldest_allowed = INT64_MIN; ///< An older PDU is too late, and counts as lost.
};

/// Recovers one user's PDUs from one source's frames, and counts those that don't.
class reassembler
{
public:
    using delivery = std::function<void(int type, uint16_t sequence, const bytes& pdu)>;

    /// Calls `deliver` for each feedback message, and each PDU that this frame completes,
    /// and counts those lost since the last frame. `payload` may be damaged, or empty if
    /// it was unreadable.
    packet_count add(const phy::header& head,
                     int user,
                     const bytes& payload,
                     const delivery& deliver,
                     packet_dates dates = {});

    /// During a delivery: the date of the frame in which the PDU began.
    int64_t born() const { return d_born; }

    /// Whether a further PDU is lost if no more frames come.
    bool awaits_more() const { return !d_pdu.empty() || (d_stream && d_stream->more); }

private:
    /// Tells a frame from one of the same number, 65536 frames later.
    struct fingerprint {
        std::optional<uint16_t> begun; ///< The header's count of PDUs.
        std::optional<uint32_t> crc;   ///< Of the first fragment, if that is intact.
    };

    struct stream {
        uint16_t epoch, number;
        bool more = false;
        bool is_intact = true; ///< Nothing was lost since the last delivery.
        uint16_t settled = 0;  ///< PDUs delivered or given up, modulo 65536.
        std::vector<fingerprint> heard = {}; ///< By frame number.
    };

    enum class continuity { later, repeat, restart };

    continuity
    place(const phy::header& head, const fingerprint& frame, bool may_be_first) const;
    void take(const fragment& part);

    std::optional<stream> d_stream;
    bytes d_pdu; ///< What has come of the PDU in progress.
    uint16_t d_sequence = 0;
    int64_t d_born = 0;
};

} // namespace gr::aofdm::mac
