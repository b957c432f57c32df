// SPDX-License-Identifier: GPL-3.0-or-later
// What each user could do with all carriers to itself.
#pragma once

#include "ofdma/task.h"

namespace gr::aofdm::ofdma {

/// Forbids the sizes that alone exceed a user's bits or power. That changes no
/// allocation, but makes the dual bound tighter.
void tighten(task& job);

/// No fewer carriers meet the user's demand, which all of them must be able to meet.
int fewest_carriers(const task& job, int user);

} // namespace gr::aofdm::ofdma
