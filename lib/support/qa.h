// SPDX-License-Identifier: GPL-3.0-or-later
// What the CppUnit tests share.
#pragma once

#include "support/bits.h"
#include "support/numbers.h"

#include <cppunit/TestFixture.h>
#include <cppunit/extensions/HelperMacros.h>

#include <functional>

/// Defines and registers one test.
#define QA(name) CPPUNIT_TEST_FIXTURE(CppUnit::TestFixture, name)

namespace gr::aofdm::qa {

/// Runs `test` with each instruction set that this CPU has forced in turn.
void on_every_instruction_set(const std::function<void()>& test);

/// Complex Gaussian, of mean `power`.
sample gaussian(random_source& random, double power = 1);

/// Each is below `values`: 2 gives bits, and 256 bytes.
bytes random_bytes(random_source& random, size_t count, unsigned values = 256);

} // namespace gr::aofdm::qa
