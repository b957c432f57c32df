// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::aofdm {

/// Everything that a stream can print, joined into one string.
template <typename... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream out;
    out.precision(10);
    (out << ... << parts);
    return out.str();
}

/// \throws std::invalid_argument with the joined `parts` as its message.
template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(text(parts...));
}

/// Returns `value`.
/// \throws std::invalid_argument naming the argument and its range; NaN is outside.
template <typename T>
T in_range(const char* name, T value, double lowest, double highest)
{
    const auto number = static_cast<double>(value);
    if (!(number >= lowest && number <= highest))
        refuse(name, " is ", number, ", outside ", lowest, "..", highest);
    return value;
}

/// With commas between.
template <typename Items>
std::string joined(const Items& items)
{
    std::string list;
    for (const auto& item : items)
        list += text(list.empty() ? "" : ", ", item);
    return list;
}

} // namespace gr::aofdm
