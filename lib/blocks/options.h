// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/option.h"

#include <gnuradio/aofdm/feedback_delay.h>
#include <gnuradio/aofdm/framer.h>

namespace gr::aofdm {

option_table options_of(framer_options& o);
option_table options_of(feedback_options& o);

} // namespace gr::aofdm
