// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/option.h"

#include <gnuradio/aofdm/link/transceiver_options.h>

namespace gr::aofdm::link {

option_table options_of(transceiver_options& o);

} // namespace gr::aofdm::link
