// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/block_tools.h"
#include "blocks/frame_tag.h"

namespace gr::aofdm {

/// The base of the blocks that make frames: it tags each, and puts out its message bits.
class frame_source : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;

protected:
    frame_source();

    /// The next frame, if it is time for one, and its `payload`.
    virtual std::optional<tags::frame_info> next_frame(bytes& payload) = 0;

    /// `next_frame` has thrown. It is called again later.
    virtual void on_failure(const std::string& cause) = 0;

    /// Returns how many of the `room` items it wrote.
    int write_frames(void* items, int room);

    /// Forgets the frame on its way out.
    void abandon_frame() { d_unsent = 0; }

private:
    bytes d_payload;
    size_t d_unsent = 0;
};

} // namespace gr::aofdm
