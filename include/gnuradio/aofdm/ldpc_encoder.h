// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Encodes bits, one to a byte.
///
/// With a `code` it turns each k bits of a plain stream into a codeword, and does the
/// same for PDUs on its `pdus` ports. A PDU may have any length: its last codeword is
/// shortened. Without one it follows the frame tags, and also rate-matches and scrambles.
class AOFDM_API ldpc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;

    /// \param code A standard code's name, or the path of an .alist or .qc file.
    /// \param sent_bits Of each codeword, by rate matching. 0 sends all n columns of H.
    /// \param packed A PDU that comes in has 8 bits in each byte, the highest first.
    static sptr
    make(const std::string& code = "", int sent_bits = 0, bool packed = false);
};

} // namespace gr::aofdm
