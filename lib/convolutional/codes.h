// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::aofdm::convolutional {

inline constexpr int most_message_bits = 16384;
inline constexpr int most_outputs = 4;

/// Every code's rate is a whole number of these parts of a bit, so sums of rates are
/// exact.
inline constexpr int parts_of_a_bit = 12;

/// A non-systematic, non-recursive code, which starts and ends in state 0.
struct code {
    const char* name;
    /// 1 for the uncoded one.
    int constraint_length;
    int outputs;
    /// The highest of a generator's `constraint_length` bits taps the newest input. Each
    /// taps both the newest and the oldest.
    std::array<unsigned, most_outputs> generators;
    /// Step t sends output i if `kept[t % period]` has bit i.
    int period;
    std::array<unsigned, 3> kept;

    int steps(int message_bits) const { return message_bits + constraint_length - 1; }
    bool sends(int step, int output) const { return kept[step % period] >> output & 1; }
    /// How many bits the first `steps` send.
    int sent_in(int steps) const;
    /// The rate without the tail, in `parts_of_a_bit`.
    int parts() const { return parts_of_a_bit * period / sent_in(period); }

    /// `inputs` holds the last `constraint_length`, with the newest highest.
    uint8_t output(int index, unsigned inputs) const
    {
        return __builtin_parity(generators[index] & inputs);
    }
};

/// The air format numbers the codes in this order: "conv-3-1/4" up to "conv-3-3/4", the
/// same for 7, and "uncoded".
const std::array<code, 11>& codes();
std::vector<std::string> code_names();

/// The codes of one constraint length by growing rate, and the uncoded one last.
/// \throws std::invalid_argument unless it is 3 or 7.
std::vector<const code*> family(int constraint_length);

// Each \throws std::invalid_argument listing the names, if `name` is none of them.

const code& code_named(const std::string& name);

/// Without the tail.
double rate_of(const std::string& name);

/// With the tail, for 1..`most_message_bits`.
int sent_bits_for(const std::string& name, int message_bits);

/// The longest message that fits `sent_bits` with its tail, up to `most_message_bits`;
/// 0 if none does.
int message_bits_for(const std::string& name, int sent_bits);

} // namespace gr::aofdm::convolutional
