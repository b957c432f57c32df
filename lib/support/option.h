// SPDX-License-Identifier: GPL-3.0-or-later
// An option is declared once, as a row in the table of its struct. Checks, warnings,
// Python's keywords, flags and GRC's fields come from there; see docs/architecture.md.
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace gr::aofdm {

/// A row, which points into one options struct. Every consumer of that struct honours
/// the option, unless the row says otherwise.
struct option {
    using names = std::vector<std::string_view>;
    using taps = std::vector<std::complex<double>>;

    const char* name;
    /// A plain bool stands for a member of any other type, and says whether it is set.
    std::variant<bool,
                 bool*,
                 int*,
                 uint64_t*,
                 double*,
                 std::string*,
                 std::optional<bool>*,
                 std::optional<int>*,
                 std::optional<double>*,
                 std::vector<int>*,
                 std::vector<double>*,
                 taps*,
                 std::vector<taps>*>
        member;
    const char* help;

    double lowest = -HUGE_VAL, highest = HUGE_VAL; ///< Of each number in it.
    std::vector<std::string> choices = {};
    /// Null for none. Empty for the name, with dashes.
    const char* flag = "";
    names refusers = {}, ignorers = {};
    /// Why it has no effect beside the other options; null if it has.
    const char* idle_because = nullptr;

    option& within(double low, double high);
    option& one_of(std::vector<std::string> all);
    option& flagged(const char* other);
    option& refused_by(names consumers);
    /// Only for an option that was released to them. They warn of it.
    option& ignored_by(names consumers);
    option& idle_if(bool condition, const char* reason);
};

using option_table = std::vector<option>;

inline option_table operator+(option_table first, const option_table& second)
{
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// \throws std::invalid_argument naming an option that is out of range, or that differs
/// from its default although `consumer` refuses it. Warns of one that has no effect.
void check(const option_table& given, const option_table& defaults, const char* consumer);

/// The same for a struct that has an `options_of`. Returns `options`.
template <typename Options>
Options checked(Options options, const char* consumer)
{
    Options defaults;
    check(options_of(options), options_of(defaults), consumer);
    return options;
}

/// It goes to standard error, until a handler is set. Python makes warnings its own.
void warn(const std::string& message);
void set_warning_handler(void (*handler)(const std::string&));

} // namespace gr::aofdm
