// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_block.h"

namespace gr::aofdm {

/// The base of the blocks that take decoded frames apart. It gathers each payload, and
/// puts packets on the port `pdus` and on an optional byte stream.
class frame_sink : public frame_block
{
protected:
    frame_sink();

    /// By default, this receiver's part.
    virtual size_t payload_bytes(const tags::frame_info& frame) const
    {
        if (frame.is_block())
            return frame.head.user_infos.at(frame.user).length;
        return frame.head.has_harq ? 0 : frame.message_bits(frame.user) / 8;
    }

    /// `payload` is empty if the frame had none for this receiver, or no map.
    virtual void unpack(const tags::frame_info& frame, const bytes& payload) = 0;

    /// From `unpack`.
    void deliver(const bytes& pdu, int64_t sequence);

private:
    bool begin(const tags::frame_info& frame) override;
    std::optional<piece> next() override;
    void process(piece size, inputs in, outputs out) override;

    tags::frame_info d_frame;
    bytes d_payload;
    size_t d_filled = 0;
    bytes d_intact; ///< For the byte stream.
};

} // namespace gr::aofdm
