// SPDX-License-Identifier: GPL-3.0-or-later
// Tables whose entries have a `name`, or are one.
#pragma once

#include "support/check.h"

#include <vector>

namespace gr::aofdm {

inline const char* name_in(const char* entry) { return entry; }

inline const std::string& name_in(const std::string& entry) { return entry; }

template <typename Entry>
auto name_in(const Entry& entry) -> decltype((entry.name))
{
    return entry.name;
}

template <typename Table>
std::vector<std::string> names_of(const Table& table)
{
    std::vector<std::string> names;
    names.reserve(std::size(table));
    for (const auto& entry : table)
        names.emplace_back(name_in(entry));
    return names;
}

/// \throws std::invalid_argument listing the names, if `name` is no such `kind` of thing.
template <typename Table>
int place_of(const char* kind, const std::string& name, const Table& table)
{
    for (size_t place = 0; place < std::size(table); place++)
        if (name == name_in(table[place]))
            return static_cast<int>(place);
    refuse(kind, " '", name, "' is unknown; choose from ", joined(names_of(table)));
}

} // namespace gr::aofdm
