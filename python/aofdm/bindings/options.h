// SPDX-License-Identifier: GPL-3.0-or-later
// Keyword arguments, and their documentation, from the tables of options.
#pragma once

#include "bindings.h"
#include "support/option.h"

#include <functional>

namespace gr::aofdm::bindings {

/// Copies each keyword into the first row of its name. `other` takes those of rows that
/// don't point to their member.
void assign(const option_table& table,
            const py::dict& keywords,
            const char* consumer,
            const std::function<void(const py::object&)>& other = {});

template <typename Options>
Options changed(Options options, const py::dict& keywords, const char* consumer)
{
    assign(options_of(options), keywords, consumer);
    return options;
}

/// The same where the table has the loader's options, which lie in `loading`.
void assign(const option_table& table,
            const py::dict& keywords,
            const char* consumer,
            link::loader_options& loading);

link::loader_options loader_options_from(const py::dict& keywords, const char* consumer);

/// A docstring for a constructor that takes `positional` and the table's keywords.
std::string documented(const option_table& table,
                       const char* consumer,
                       const char* positional = "numerology: Numerology = Numerology()");

template <typename Options>
std::string documented(const char* consumer)
{
    Options defaults;
    return documented(options_of(defaults), consumer);
}

} // namespace gr::aofdm::bindings
