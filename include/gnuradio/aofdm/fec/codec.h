// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/fec/decoder_options.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::aofdm::fec {

/// One LDPC code with its encoder and decoder, for one thread; see docs/codes.md. Bits
/// are one to a byte. Each call takes any whole number of words, and many are faster.
/// Everything here \throws std::invalid_argument naming what is wrong.
class codec
{
public:
    /// \param code A standard code's name, or the path of an .alist or .qc file.
    explicit codec(const std::string& code, const decoder_options& options = {});
    codec(codec&&) noexcept;
    codec& operator=(codec&&) noexcept;
    ~codec();

    /// The bits of a codeword, with any that are punctured.
    int n() const;
    /// The bits of a message.
    int k() const;

    std::vector<uint8_t> encode(const std::vector<uint8_t>& messages);

    struct decoded {
        std::vector<uint8_t> messages;
        /// For each word, whether all checks hold.
        std::vector<bool> ok;
    };
    /// A positive soft bit means 1, and 0 is erased.
    decoded decode(const std::vector<float>& llr);

private:
    struct parts;
    std::unique_ptr<parts> d_parts;
};

} // namespace gr::aofdm::fec
