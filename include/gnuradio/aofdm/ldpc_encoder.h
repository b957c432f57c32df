// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Encodes bits, one to a byte.
///
/// With a `code` it turns each k bits of a plain stream into n. Without one it follows
/// the frame tags, and also shortens, punctures, shuffles and scrambles.
class AOFDM_API ldpc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;

    static sptr make(const std::string& code = "");
};

} // namespace gr::aofdm
