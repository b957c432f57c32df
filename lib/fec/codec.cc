// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/aofdm/fec/codec.h>

#include "fec/code_library.h"
#include "fec/decoder.h"
#include "fec/encoder.h"
#include "support/check.h"

namespace gr::aofdm::fec {
namespace {

size_t whole_words(const char* name, size_t bits, int word_bits)
{
    if (bits % word_bits)
        refuse(name, " has ", bits, " entries, which is not a multiple of ", word_bits);
    return bits / word_bits;
}

} // namespace

struct codec::parts {
    encoder sender;
    decoder receiver;
};

codec::codec(const std::string& code, const decoder_options& options)
{
    const code_ptr loaded = load_code(code);
    d_parts = std::make_unique<parts>(parts{ encoder(loaded), decoder(loaded, options) });
}

codec::codec(codec&&) noexcept = default;
codec& codec::operator=(codec&&) noexcept = default;
codec::~codec() = default;

int codec::n() const { return d_parts->sender.code().n(); }
int codec::k() const { return d_parts->sender.code().k(); }

std::vector<uint8_t> codec::encode(const std::vector<uint8_t>& messages)
{
    const size_t count = whole_words("messages", messages.size(), k());
    std::vector<uint8_t> words(count * n());
    d_parts->sender.encode_checked(messages.data(), words.data(), count);
    return words;
}

codec::decoded codec::decode(const std::vector<float>& llr)
{
    const size_t count = whole_words("llr", llr.size(), n());
    decoded words{ std::vector<uint8_t>(count * k()), {} };
    std::vector<decode_result> results(count);
    d_parts->receiver.decode(llr.data(), count, words.messages.data(), results.data());
    for (const auto& result : results)
        words.ok.push_back(result.ok);
    return words;
}

} // namespace gr::aofdm::fec
