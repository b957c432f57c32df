// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/harq_part.h"

#include "phy/code_rates.h"
#include "support/check.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::phy {
namespace {

constexpr int most_parts = 64;

void write_format(const block_format& format, bit_writer& out)
{
    write_code(format.code, out);
    out.put(format.is_shuffled, 1);
    out.put_unsigned(format.codewords - 1);
    out.put_unsigned(format.words - 1);
    out.put(format.length - 1, 22);
}

block_format read_format(bit_reader& in)
{
    block_format format{ read_code(in), in.get(1) == 1 };
    format.codewords =
        in_range("the codewords in a word", in.get_unsigned() + 1, 1, 1024);
    format.words = in_range(
        "the words of a block", in.get_unsigned() + 1, 1, block_format::most_words);
    format.length = in.get(22) + 1;
    in_range("the bits of a word",
             8 * format.word_bytes(),
             format.codewords,
             1.0 * format.codewords * most_message_bits(format.code));
    return format;
}

/// A bit for each word, unless all are sent.
void write_words(const harq_part& part, bit_writer& out)
{
    const bool are_all = static_cast<int>(part.words.size()) == part.format.words;
    out.put(are_all, 1);
    for (int word = 0; !are_all && word < part.format.words; word++)
        out.put(std::binary_search(part.words.begin(), part.words.end(), word), 1);
}

std::vector<int> read_words(int count, bit_reader& in)
{
    const bool are_all = in.get(1);
    std::vector<int> words;
    for (int word = 0; word < count; word++)
        if (are_all || in.get(1))
            words.push_back(word);
    return words;
}

} // namespace

size_t harq_schedule::message_bytes() const
{
    size_t total = 0;
    for (const harq_part& part : parts)
        total += part.words.size() * part.format.word_bytes();
    return total;
}

int64_t harq_schedule::sent_bits() const
{
    int64_t total = 0;
    for (const harq_part& part : parts)
        total += static_cast<int64_t>(part.words.size()) * part.sent_bits;
    return total;
}

void write_schedule(const harq_schedule& schedule, bit_writer& out)
{
    out.put(schedule.base, 16);
    out.put_unsigned(schedule.parts.size());
    for (const harq_part& part : schedule.parts) {
        out.put_signed(static_cast<int16_t>(part.block - schedule.base));
        write_format(part.format, out);
        out.put(part.sequence, 16);
        out.put(part.more, 1);
        out.put_unsigned(part.age_steps);
        write_words(part, out);
        out.put_unsigned(part.start);
        out.put_unsigned(part.sent_bits - 1);
    }
}

harq_schedule read_schedule(bit_reader& in)
{
    harq_schedule schedule{ static_cast<uint16_t>(in.get(16)), {} };
    schedule.parts.resize(
        in_range("the number of parts", in.get_unsigned(), 0, most_parts));
    for (harq_part& part : schedule.parts) {
        part.block = schedule.base + in.get_signed();
        part.format = read_format(in);
        part.sequence = in.get(16);
        part.more = in.get(1);
        part.age_steps = in.get_unsigned();
        part.words = read_words(part.format.words, in);
        part.start = in_range("a start", in.get_unsigned(), 0, harq_part::most_bits);
        part.sent_bits = in_range(
            "a word's sent bits", in.get_unsigned() + 1, 1, harq_part::most_bits);
    }
    return schedule;
}

} // namespace gr::aofdm::phy
