// SPDX-License-Identifier: GPL-3.0-or-later
// What Python can't ask for. test_loading.py has the rest.
#include "loading/methods.h"
#include "support/qa.h"

namespace gr::aofdm::loading {
namespace {

QA(a_demand_has_bits_or_power_but_not_both)
{
    CPPUNIT_ASSERT_THROW(solve({ { 1 }, { 0, 1 }, {} }, { 1, 1e-9 }),
                         std::invalid_argument);
}

} // namespace
} // namespace gr::aofdm::loading
