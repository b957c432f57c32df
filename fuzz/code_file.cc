// SPDX-License-Identifier: GPL-3.0-or-later
// A libFuzzer target for the code readers: "./run fuzz". Whatever loads must encode,
// decode, and come back the same from both formats.
#include "fec/code_file.h"
#include "fec/number_reader.h"
#include "fec/word_coding.h"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

namespace {

using namespace gr::aofdm::fec;

void require(bool holds)
{
    if (!holds)
        std::abort();
}

void exercise(const code_ptr& code)
{
    std::vector<uint8_t> message(code->k()), word(code->n()), decoded(code->k());
    for (size_t i = 0; i < message.size(); i++)
        message[i] = i % 3 == 0;
    encoder(code).encode(message.data(), word.data());
    for (const auto& row : code->matrix().rows) {
        int sum = 0;
        for (const int column : row)
            sum += word[column];
        require(sum % 2 == 0);
    }

    std::vector<float> llr;
    llr.reserve(word.size());
    for (const uint8_t bit : word)
        llr.push_back(bit ? 9 : -9);
    decode_result result{};
    decoder(code, { "min-sum", 2, true, false })
        .decode(llr.data(), 1, decoded.data(), &result);
    require(decoded == message);

    const codeword_format size{ (code->k() + 1) / 2, code->n() };
    make_word_encoder(code, {})->encode(&size, 1, message.data(), word.data());
    make_word_decoder(code, {}, { "sum-product", 1 })
        ->decode(&size, 1, llr.data(), decoded.data(), &result);

    require(parse_code(format_code(*code, code_format::alist), "")->name() ==
            code->name());
    if (!code->graph().layers.empty() && code->graph().columns < 500)
        require(parse_code(format_code(*code, code_format::qc), "")->k() == code->k());
}

/// A few bytes of .qc can be a valid code whose dense elimination takes half a minute.
bool is_slow_to_load(const std::string& content)
{
    number_reader in(content, "");
    in.skip_titles();
    if (in.count_on_line() != 3)
        return false;
    try {
        const int64_t first = in.next("", 1, max_columns),
                      second = in.next("", 1, max_rows);
        const int64_t n = std::max(first, second) * in.next("", 1, max_columns);
        return n > 20000 && n <= max_columns;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    code_ptr code;
    try {
        const std::string content(data, data + size);
        if (is_slow_to_load(content))
            return 0;
        code = parse_code(content, "input");
    } catch (const std::invalid_argument&) {
        return 0;
    }
    if (code->n() < 2000)
        exercise(code);
    return 0;
}
