// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "loading/problem.h"

namespace gr::aofdm::loading {

/// The problem with one carrier for each `group` adjacent ones: their weakest, under
/// their lowest mask. \throws std::invalid_argument unless the groups come out even.
problem grouped(const problem& channel, int group);

/// One carrier of each group's part of `wanted`. \throws infeasible if that isn't whole.
demand grouped(demand wanted, int group);

/// Gives every carrier its group's bits and power.
solution ungroup(const solution& each, int group);

} // namespace gr::aofdm::loading
