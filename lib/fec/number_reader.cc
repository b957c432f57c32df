// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/number_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

namespace gr::aofdm::fec {
namespace {

/// Spreadsheets add commas, semicolons and quotes, and DOS ends a file with 0x1a.
constexpr std::string_view blanks = " \t,;\"\f\v\x1a";

std::string_view without_leading_blanks(std::string_view words)
{
    return words.substr(std::min(words.find_first_not_of(blanks), words.size()));
}

std::string_view take_word(std::string_view& words)
{
    const auto word = words.substr(0, words.find_first_of(blanks));
    words = without_leading_blanks(words.substr(word.size()));
    return word;
}

/// MATLAB and NumPy write 3 as 3.0000000e+00.
std::optional<double> whole_number(std::string_view word)
{
    const char* end = word.data() + word.size();
    double value = 0;
    const auto read = std::from_chars(word.data(), end, value);
    if (read.ptr == end && read.ec == std::errc() && value == std::floor(value))
        return value;
    return {};
}

std::string printable(std::string_view word)
{
    std::string shown(word.substr(0, 24));
    std::replace_if(
        shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    return shown;
}

/// It starts with a word, and is mostly words. So a first line with a slip in it is none.
bool is_title(std::string_view words)
{
    int lead = 0; // Of the words over the numbers.
    for (auto rest = words; !rest.empty();)
        lead += whole_number(take_word(rest)) ? -1 : 1;
    return lead > 0 && !whole_number(take_word(words));
}

} // namespace

number_reader::number_reader(std::string_view content, std::string file, int first_line)
    : d_rest(content),
      d_file(std::move(file)),
      d_line(first_line),
      d_rest_line(first_line)
{
    move_to({});
}

void number_reader::move_to(std::string_view words)
{
    constexpr std::string_view directive = "# aofdm ";
    d_line_goes_on = !words.empty();
    for (d_words = words; d_words.empty() && !d_rest.empty(); d_rest_line++) {
        const auto whole = d_rest.substr(0, d_rest.find_first_of("\r\n"));
        // A file that went through text mode twice has CR CR LF.
        const size_t feed = d_rest.substr(whole.size(), 3).find_first_not_of('\r');
        const bool has_feed = feed < 3 && d_rest[whole.size() + feed] == '\n';
        d_rest.remove_prefix(
            std::min(whole.size() + (has_feed ? feed : 0) + 1, d_rest.size()));

        const size_t end = std::min({ whole.find_first_of("#%"),
                                      whole.find("//"),
                                      whole.find("```"),
                                      whole.size() });
        if (whole.substr(end, directive.size()) == directive)
            d_directives.push_back({ d_rest_line, whole.substr(end + directive.size()) });
        d_words = without_leading_blanks(whole.substr(0, end));
        d_line = d_words.empty() ? d_line : d_rest_line;
    }
}

int number_reader::next(const char* what, int lowest, int highest)
{
    if (at_end())
        fail(line(), "the file is cut short; ", what, " is missing");
    auto rest = d_words;
    const auto written = take_word(rest);
    const auto value = whole_number(written);
    if (!value)
        fail(line(), what, " '", printable(written), "' is not a whole number");
    if (*value < lowest || *value > highest)
        fail(line(), what, " ", *value, " is outside ", lowest, "..", highest);
    move_to(rest);
    return static_cast<int>(*value);
}

void number_reader::skip_zeros()
{
    for (auto rest = d_words; whole_number(take_word(rest)) == 0.0; rest = d_words)
        move_to(rest);
}

void number_reader::skip_titles()
{
    number_reader below = *this;
    while (is_title(below.d_words))
        below.move_to({});
    if (!below.at_end())
        *this = std::move(below);
}

int number_reader::count_on_line() const
{
    int count = 0;
    for (auto rest = d_words; !rest.empty(); take_word(rest))
        count++;
    return count;
}

} // namespace gr::aofdm::fec
