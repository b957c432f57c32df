// SPDX-License-Identifier: GPL-3.0-or-later
// What the library itself needs, beyond the public header.
#pragma once

#include "loading/problem.h"

#include <gnuradio/aofdm/loading/methods.h>

namespace gr::aofdm::loading {

/// \throws std::invalid_argument listing the goals, if `name` is none of them.
goal goal_named(const std::string& name);

/// Frees a function that was registered in passing, under a name with a colon.
void forget_method(goal aim, const std::string& name);

bool has_method(goal aim, const std::string& name);

/// \throws std::invalid_argument if there is no such method, or it can't take these
/// levels.
void require_usable(goal aim, const std::string& name, const problem& channel);

} // namespace gr::aofdm::loading
