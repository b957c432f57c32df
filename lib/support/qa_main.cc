// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/qa.h"

#include <cppunit/BriefTestProgressListener.h>
#include <cppunit/TestResult.h>
#include <cppunit/extensions/TestFactoryRegistry.h>
#include <cppunit/ui/text/TestRunner.h>
#include <hwy/targets.h>

#include <iostream>

namespace gr::aofdm::qa {

void on_every_instruction_set(const std::function<void()>& test)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        try {
            test();
        } catch (CppUnit::Exception& failure) {
            hwy::SetSupportedTargetsForTest(0);
            CPPUNIT_FAIL(std::string(hwy::TargetName(target)) + ": " + failure.what());
        }
    }
    hwy::SetSupportedTargetsForTest(0);
}

sample gaussian(random_source& random, double power)
{
    const auto radius =
        static_cast<float>(std::sqrt(-power * std::log(1 - random.uniform())));
    return radius * phasor(random.uniform());
}

bytes random_bytes(random_source& random, size_t count, unsigned values)
{
    bytes result(count);
    for (auto& value : result)
        value = random.next() % values;
    return result;
}

} // namespace gr::aofdm::qa

int main()
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets())
        std::cout << "Instruction set: " << hwy::TargetName(target) << std::endl;
    CppUnit::TextUi::TestRunner runner;
    CppUnit::BriefTestProgressListener names;
    runner.eventManager().addListener(&names);
    runner.addTest(CppUnit::TestFactoryRegistry::getRegistry().makeTest());
    return runner.run("", false, true, false) ? 0 : 1;
}
