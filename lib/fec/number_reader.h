// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/check.h"

#include <string>
#include <string_view>
#include <vector>

namespace gr::aofdm::fec {

/// Reads the whole numbers of a text, however they are spaced, and knows their lines.
/// A comment starts with #, %, // or ```. Every failure \throws std::invalid_argument
/// that starts with the file's name and the line.
class number_reader
{
public:
    /// `content` must outlive the reader.
    number_reader(std::string_view content, std::string file, int first_line = 1);

    bool at_end() const { return d_words.empty(); }
    /// Of the next number; at the end, of the last one.
    int line() const { return d_line; }
    /// Whether the next number is on the line of the one before.
    bool line_goes_on() const { return d_line_goes_on; }

    /// `what` names the number in an error.
    int next(const char* what, int lowest, int highest);
    /// Passes over the next numbers for as long as they are 0.
    void skip_zeros();
    /// Passes over lines that are mostly words, if numbers follow them.
    void skip_titles();
    /// How many numbers the next line has, without moving on.
    int count_on_line() const;

    struct comment {
        int line;
        std::string_view words;
    };
    /// Those passed so far that start with "aofdm ", without that.
    const std::vector<comment>& directives() const { return d_directives; }

    template <typename... Parts>
    [[noreturn]] void fail(int line, const Parts&... parts) const
    {
        refuse(d_file, ", line ", line, ": ", parts...);
    }

private:
    /// Goes on with `words`, or with the next line that has any if they are empty.
    void move_to(std::string_view words);

    std::string_view d_words, d_rest; ///< What is left of this line; the lines below.
    std::string d_file;
    int d_line, d_rest_line;
    bool d_line_goes_on = false;
    std::vector<comment> d_directives;
};

} // namespace gr::aofdm::fec
