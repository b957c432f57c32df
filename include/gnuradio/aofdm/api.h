// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_aofdm_EXPORTS
#define AOFDM_API __GR_ATTR_EXPORT
#else
#define AOFDM_API __GR_ATTR_IMPORT
#endif
