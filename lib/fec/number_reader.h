// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/check.h"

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

    bool at_end() const { return d_rest.empty(); }
    /// Of the next number; at the end, of the last one.
    int line() const { return at_end() ? d_last_line : d_line; }
    /// Whether the next number is on the line of the one before.
    bool line_goes_on() const { return !at_end() && d_line == d_last_line; }

    /// `what` names the number in an error.
    int next(const char* what, int lowest, int highest);
    /// Passes over the next numbers for as long as they are 0.
    void skip_zeros();
    /// Passes over lines that are mostly words, if numbers follow them.
    void skip_titles();
    /// How many numbers the next line has, without moving on.
    size_t count_on_line() const;

    struct comment {
        int line;
        std::string_view words;
    };
    /// Those passed so far that start with "aofdm ", without that.
    const std::vector<comment>& notes() const { return d_notes; }

    template <typename... Parts>
    [[noreturn]] void fail(int line, const Parts&... parts) const
    {
        refuse(d_file, ", line ", line, ": ", parts...);
    }

private:
    std::string_view word() const;
    void pass(size_t length);

    std::string_view d_rest;
    std::string d_file;
    int d_line, d_last_line = 0;
    std::vector<comment> d_notes;
};

} // namespace gr::aofdm::fec
