// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/api.h>
#include <gnuradio/block.h>

namespace gr::aofdm {

/// Decodes log-likelihood ratios, where positive means 1, by layered min-sum.
///
/// With a `code` it turns each n floats of a plain stream into k bits, one to a byte.
/// Without one it follows the frame tags.
class AOFDM_API ldpc_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;

    static sptr make(const std::string& code = "", int iterations = 20);

    virtual uint64_t codewords() const = 0;
    /// Those whose checks still failed after the last iteration.
    virtual uint64_t codewords_failed() const = 0;
};

} // namespace gr::aofdm
