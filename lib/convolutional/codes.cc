// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional/codes.h"

#include "support/names.h"

#include <algorithm>

namespace gr::aofdm::convolutional {

int code::sent_in(int steps) const
{
    int count = 0;
    for (int phase = 0; phase < period; phase++)
        count +=
            __builtin_popcount(kept[phase]) * ((steps + period - 1 - phase) / period);
    return count;
}

const std::array<code, 11>& codes()
{
    // Further puncturing spares the first output, so that one is never 5: it would make
    // the code catastrophic.
    static constexpr std::array<code, 11> table = { {
        { "conv-3-1/4", 3, 4, { 07, 05, 07, 07 }, 1, { 0b1111 } },
        { "conv-3-1/3", 3, 3, { 07, 05, 07 }, 1, { 0b111 } },
        { "conv-3-1/2", 3, 2, { 07, 05 }, 1, { 0b11 } },
        { "conv-3-2/3", 3, 2, { 07, 05 }, 2, { 0b11, 0b01 } },
        { "conv-3-3/4", 3, 2, { 07, 05 }, 3, { 0b11, 0b01, 0b10 } },
        { "conv-7-1/4", 7, 4, { 0117, 0127, 0155, 0171 }, 1, { 0b1111 } },
        { "conv-7-1/3", 7, 3, { 0133, 0171, 0165 }, 1, { 0b111 } },
        { "conv-7-1/2", 7, 2, { 0133, 0171 }, 1, { 0b11 } },
        { "conv-7-2/3", 7, 2, { 0133, 0171 }, 2, { 0b11, 0b01 } },
        { "conv-7-3/4", 7, 2, { 0133, 0171 }, 3, { 0b11, 0b01, 0b10 } },
        { "uncoded", 1, 1, { 01 }, 1, { 0b1 } },
    } };
    return table;
}

std::vector<std::string> code_names() { return names_of(codes()); }

std::vector<const code*> family(int constraint_length)
{
    if (constraint_length != 3 && constraint_length != 7)
        refuse("constraint_length is ", constraint_length, ", but must be 3 or 7");
    std::vector<const code*> members;
    for (const auto& each : codes())
        if (each.constraint_length == constraint_length || each.constraint_length == 1)
            members.push_back(&each);
    return members;
}

const code& code_named(const std::string& name)
{
    return codes()[place_of("code", name, codes())];
}

double rate_of(const std::string& name)
{
    return static_cast<double>(code_named(name).parts()) / parts_of_a_bit;
}

int sent_bits_for(const std::string& name, int message_bits)
{
    const code& c = code_named(name);
    in_range("message_bits", message_bits, 1, most_message_bits);
    return c.sent_in(c.steps(message_bits));
}

int message_bits_for(const std::string& name, int sent_bits)
{
    const code& c = code_named(name);
    auto bits = static_cast<int>(std::clamp<int64_t>(
        int64_t{ sent_bits } * c.parts() / parts_of_a_bit, 0, most_message_bits));
    while (bits > 0 && c.sent_in(c.steps(bits)) > sent_bits)
        bits--;
    return bits;
}

} // namespace gr::aofdm::convolutional
