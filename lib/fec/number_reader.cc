// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/number_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace gr::aofdm::fec {
namespace {

bool is_line_end(char c) { return c == '\n' || c == '\r'; }

bool starts_comment(std::string_view rest)
{
    return rest[0] == '#' || rest[0] == '%' || rest.substr(0, 2) == "//" ||
           rest.substr(0, 3) == "```";
}

/// Spreadsheets add commas, semicolons and quotes. DOS ends a file with 0x1a.
bool is_space(char c)
{
    return c == ' ' || c == '\t' || c == ',' || c == ';' || c == '"' || c == '\f' ||
           c == '\v' || c == '\x1a';
}

/// MATLAB and NumPy write 3 as 3.0000000e+00.
std::optional<double> whole_number(std::string_view word)
{
    const char* end = word.data() + word.size();
    int plain = 0;
    if (const auto read = std::from_chars(word.data(), end, plain);
        read.ptr == end && read.ec == std::errc())
        return plain;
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

} // namespace

number_reader::number_reader(std::string_view content, std::string file, int first_line)
    : d_rest(content), d_file(std::move(file)), d_line(first_line)
{
    pass(0);
    d_last_line = at_end() ? first_line : 0;
}

std::string_view number_reader::word() const
{
    size_t length = 1;
    while (length < d_rest.size() && !is_space(d_rest[length]) &&
           !is_line_end(d_rest[length]) && !starts_comment(d_rest.substr(length)))
        length++;
    return d_rest.substr(0, length);
}

/// Moves on by `length`, and then to the start of a word.
void number_reader::pass(size_t length)
{
    constexpr std::string_view note = "# aofdm ";
    d_last_line = d_line;
    for (d_rest.remove_prefix(length); !at_end(); d_rest.remove_prefix(length)) {
        const char c = d_rest[0];
        length = 1;
        if (is_line_end(c)) {
            d_line += c == '\n' ||
                      (d_rest.substr(1, 1) != "\n" && d_rest.substr(1, 2) != "\r\n");
        } else if (starts_comment(d_rest)) {
            length =
                std::find_if(d_rest.begin(), d_rest.end(), is_line_end) - d_rest.begin();
            if (d_rest.substr(0, note.size()) == note)
                d_notes.push_back(
                    { d_line, d_rest.substr(note.size(), length - note.size()) });
        } else if (!is_space(c)) {
            return;
        }
    }
}

int number_reader::next(const char* what, int lowest, int highest)
{
    if (at_end())
        fail(line(), "the file is cut short; ", what, " is missing");
    const auto written = word();
    const auto value = whole_number(written);
    if (!value)
        fail(line(), what, " '", printable(written), "' is not a whole number");
    if (*value < lowest || *value > highest)
        fail(line(), what, " ", *value, " is outside ", lowest, "..", highest);
    pass(written.size());
    return static_cast<int>(*value);
}

void number_reader::skip_zeros()
{
    while (!at_end() && d_rest[0] == '0' && whole_number(word()) == 0.0)
        pass(word().size());
}

void number_reader::skip_titles()
{
    constexpr int most_words = 1000;
    number_reader rest = *this;
    for (int passed = 0; !rest.at_end() && passed < most_words;) {
        if (whole_number(rest.word())) {
            *this = std::move(rest);
            return;
        }
        int words = 0, numbers = 0;
        do {
            numbers += whole_number(rest.word()).has_value();
            rest.pass(rest.word().size());
        } while (++words < most_words && rest.line_goes_on());
        if (2 * numbers >= words || rest.line_goes_on())
            return; // More likely the first line, with a slip in it.
        passed += words;
    }
}

size_t number_reader::count_on_line() const
{
    const auto end = std::find_if(d_rest.begin(), d_rest.end(), is_line_end);
    size_t count = 0;
    for (number_reader rest(d_rest.substr(0, end - d_rest.begin()), {}); !rest.at_end();
         count++)
        rest.pass(rest.word().size());
    return count;
}

} // namespace gr::aofdm::fec
