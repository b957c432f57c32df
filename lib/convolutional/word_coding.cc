// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional/word_coding.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::aofdm::convolutional {
namespace {

/// Calls `visit(index, place)` for each sent bit.
template <typename Visit>
void for_each_sent(const std::vector<uint32_t>& places, size_t sent_bits, Visit visit)
{
    const uint32_t* list = places.data();
    for (size_t first = 0; first < sent_bits; first += places.size())
        for (size_t i = 0, end = std::min(places.size(), sent_bits - first); i < end; i++)
            visit(first + i, list[i]);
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

    void encode(const fec::codeword_size* sizes,
                size_t count,
                const uint8_t* messages,
                uint8_t* sent) override
    {
        for (const auto* size = sizes; size < sizes + count; size++) {
            const auto& places = d_order.places(*size);
            const uint8_t* word = convolve(messages, size->message_bits);
            for_each_sent(places, size->sent_bits, [=](size_t i, uint32_t place) {
                sent[i] = word[place];
            });
            messages += size->message_bits;
            sent += size->sent_bits;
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

} // namespace

word_decoder::word_decoder(const std::string& name)
    : d_code(code_named(name)), d_order(d_code), d_bcjr(d_code)
{
}

void word_decoder::decode(const fec::codeword_size* sizes,
                          size_t count,
                          const float* llr,
                          uint8_t* messages,
                          fec::decode_result* results)
{
    for (size_t i = 0; i < count; i++) {
        results[i] = decode_word(sizes[i], llr, messages, nullptr);
        llr += sizes[i].sent_bits;
        messages += sizes[i].message_bits;
    }
}

fec::decode_result word_decoder::decode_word(fec::codeword_size size,
                                             const float* llr,
                                             uint8_t* message,
                                             float* posterior)
{
    const auto& places = d_order.places(size);
    d_word.assign(static_cast<size_t>(d_code.steps(size.message_bits)) * d_code.outputs,
                  0);
    float* word = d_word.data();
    for_each_sent(places, size.sent_bits, [=](size_t i, uint32_t place) {
        constexpr float largest = 1e6F; // Opposite infinities must cancel.
        word[place] += std::isnan(llr[i]) ? 0 : std::clamp(llr[i], -largest, largest);
    });

    const double* odds = d_bcjr.odds(word, size.message_bits).data();
    double wrong_bits = 0;
#pragma omp simd reduction(+ : wrong_bits)
    for (int i = 0; i < size.message_bits; i++)
        wrong_bits += (odds[i] < 1 ? odds[i] : 1.0) / (1 + odds[i]);
    for (int i = 0; i < size.message_bits; i++)
        message[i] = odds[i] > 1;
    for (int i = 0; posterior && i < size.message_bits; i++)
        posterior[i] = static_cast<float>(std::log(odds[i]));
    return { wrong_bits < 0.499, 1 }; // An erased bit counts 1/2, but for rounding.
}

std::unique_ptr<fec::word_encoder> make_word_encoder(const std::string& name)
{
    return std::make_unique<word_encoder>(code_named(name));
}

std::unique_ptr<fec::word_decoder> make_word_decoder(const std::string& name)
{
    return std::make_unique<word_decoder>(name);
}

} // namespace gr::aofdm::convolutional
