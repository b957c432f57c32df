// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional/bit_order.h"

#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <limits>

namespace gr::aofdm::convolutional {
namespace {

constexpr size_t most_known = 16;
constexpr uint64_t interleaver_seed = 1;

/// Each message bit keeps the first bit of its step, so the message can always be solved
/// for. The other bits are spare, and are thinned evenly.
std::vector<uint32_t> punctured(const code& c, fec::codeword_format size)
{
    const int steps = c.steps(size.message_bits), whole = c.sent_in(steps);
    const int spare = whole - size.message_bits;
    const int wanted = std::min(whole, size.sent_bits) - size.message_bits;
    std::vector<uint32_t> places;
    places.reserve(size.message_bits + wanted);
    for (int step = 0, credit = 0; step < steps; step++) {
        bool is_needed = step < size.message_bits;
        for (int output = 0; output < c.outputs; output++) {
            if (!c.sends(step, output))
                continue;
            if (is_needed || credit < wanted)
                places.push_back(step * c.outputs + output);
            if (!is_needed) {
                credit += wanted;
                credit -= credit >= spare ? spare : 0;
            }
            is_needed = false;
        }
    }
    return places;
}

/// Unlike `shuffle` it runs forwards, and the air format depends on that.
void interleave(std::vector<uint32_t>& places)
{
    random_source random(interleaver_seed);
    for (size_t i = 1; i < places.size(); i++)
        std::swap(places[i], places[random.next() % (i + 1)]);
}

} // namespace

const std::vector<uint32_t>& bit_order::places(fec::codeword_format size)
{
    for (const auto& [known, list] : d_known)
        if (known == size)
            return list;
    in_range("message_bits", size.message_bits, 1, most_message_bits);
    in_range(
        "sent_bits", size.sent_bits, size.message_bits, std::numeric_limits<int>::max());
    in_range("redundancy_version", size.redundancy_version, 0, 0);
    if (d_known.size() == most_known)
        d_known.erase(d_known.begin());
    auto& list = d_known.emplace_back(size, punctured(d_code, size)).second;
    interleave(list);
    return list;
}

} // namespace gr::aofdm::convolutional
