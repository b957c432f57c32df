// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional/word_coding.h"

#include "convolutional/bcjr.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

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

/// Puncturing and interleaving: which outputs of the encoder are sent, and in which
/// order. This is part of the air format; see docs/coded-loading.md.
class bit_order
{
public:
    explicit bit_order(const code& c) : d_code(c) {}

    /// For each sent bit, its step times the code's outputs, plus its output. If there
    /// are fewer than `size.sent_bits`, the list repeats. It lasts until the next call,
    /// and the last few sizes are remembered.
    /// \throws std::invalid_argument unless there are 1..`most_message_bits`, and at
    /// least as many sent bits.
    const std::vector<uint32_t>& places(fec::codeword_format size)
    {
        for (const auto& [known, list] : d_known)
            if (known == size)
                return list;
        in_range("message_bits", size.message_bits, 1, most_message_bits);
        in_range("sent_bits",
                 size.sent_bits,
                 size.message_bits,
                 std::numeric_limits<int>::max());
        in_range("redundancy_version", size.redundancy_version, 0, 0);
        if (d_known.size() == most_known)
            d_known.erase(d_known.begin());
        auto& list = d_known.emplace_back(size, punctured(d_code, size)).second;
        interleave(list);
        return list;
    }

private:
    const code& d_code;
    std::vector<std::pair<fec::codeword_format, std::vector<uint32_t>>> d_known;
};

/// Calls `visit(index, place)` for each sent bit. Under HARQ the ring is the whole word.
template <typename Visit>
void for_each_sent(bit_order& order, fec::codeword_format format, Visit visit)
{
    const auto& places = order.places(
        format.start ? fec::codeword_format{ format.message_bits, INT32_MAX } : format);
    const size_t sent_bits = format.sent_bits;
    size_t turn = format.start.value_or(0) % places.size();
    for (size_t first = 0; first < sent_bits; turn = 0) {
        const uint32_t* list = &places[turn];
        const size_t count = std::min(places.size() - turn, sent_bits - first);
        for (size_t i = 0; i < count; i++)
            visit(first + i, list[i]);
        first += count;
    }
}

class word_encoder : public fec::word_encoder
{
public:
    explicit word_encoder(const code& c)
        : d_code(c), d_order(c), d_outputs(size_t{ 1 } << c.constraint_length)
    {
        for (unsigned inputs = 0; inputs < d_outputs.size(); inputs++)
            for (int i = 0; i < c.outputs; i++)
                d_outputs[inputs][i] = c.output(i, inputs);
    }

    void encode(const fec::codeword_format* formats,
                size_t count,
                const uint8_t* messages,
                uint8_t* sent) override
    {
        for (const auto* format = formats; format < formats + count; format++) {
            const uint8_t* word = convolve(messages, format->message_bits);
            for_each_sent(d_order, *format, [=](size_t i, uint32_t place) {
                sent[i] = word[place];
            });
            messages += format->message_bits;
            sent += format->sent_bits;
        }
    }

private:
    /// Every output of every step.
    const uint8_t* convolve(const uint8_t* message, size_t message_bits)
    {
        const size_t memory = d_code.constraint_length - 1, outputs = d_code.outputs;
        d_word.resize((message_bits + memory) * outputs + most_outputs);
        uint8_t* word = d_word.data();
        const auto* table = d_outputs.data();
        for (size_t step = 0, inputs = 0; step < message_bits + memory; step++) {
            const size_t bit = step < message_bits ? message[step] & 1 : 0;
            inputs = inputs >> 1 | bit << memory;
            std::memcpy(word + step * outputs, table + inputs, most_outputs);
        }
        return word;
    }

    const code& d_code;
    bit_order d_order;
    std::vector<std::array<uint8_t, most_outputs>> d_outputs;
    std::vector<uint8_t> d_word;
};

class word_decoder : public fec::word_decoder
{
public:
    explicit word_decoder(const code& c) : d_code(c), d_order(c), d_bcjr(c) {}

    void combine(fec::codeword_format format,
                 const float* llr,
                 fec::received_word& word) override
    {
        const size_t steps = d_code.steps(format.message_bits);
        word.message_bits = format.message_bits;
        word.filler_bits = 0;
        word.soft_buffer.resize(steps * d_code.outputs);
        float* sums = word.soft_buffer.data();
        for_each_sent(d_order, format, [=](size_t i, uint32_t place) {
            constexpr float largest = 1e6F; // Opposite infinities must cancel.
            sums[place] += std::isnan(llr[i]) ? 0 : std::clamp(llr[i], -largest, largest);
        });
    }

    void
    decode_combined(fec::received_word* words, size_t count, bool soft_output) override
    {
        for (auto* word = words; word < words + count; word++) {
            const int bits = word->message_bits;
            const double* odds = d_bcjr.odds(word->soft_buffer.data(), bits).data();
            double wrong_bits = 0;
#pragma omp simd reduction(+ : wrong_bits)
            for (int i = 0; i < bits; i++)
                wrong_bits += (odds[i] < 1 ? odds[i] : 1.0) / (1 + odds[i]);
            // An erased bit counts 1/2, but for rounding.
            word->status = { wrong_bits < 0.499, 1 };
            word->message.resize(bits);
            std::transform(
                odds, odds + bits, word->message.data(), [](double x) { return x > 1; });
            word->posteriors.resize(soft_output ? bits : 0);
            for (float& posterior : word->posteriors)
                posterior = static_cast<float>(std::log(*odds++));
        }
    }

private:
    const code& d_code;
    bit_order d_order;
    bcjr d_bcjr;
};

} // namespace

std::unique_ptr<fec::word_encoder> make_word_encoder(const std::string& name)
{
    return std::make_unique<word_encoder>(code_named(name));
}

std::unique_ptr<fec::word_decoder> make_word_decoder(const std::string& name)
{
    return std::make_unique<word_decoder>(code_named(name));
}

} // namespace gr::aofdm::convolutional
