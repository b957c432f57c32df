// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/qa.h"

#include <cppunit/BriefTestProgressListener.h>
#include <cppunit/TestResult.h>
#include <cppunit/TestResultCollector.h>
#include <cppunit/TextOutputter.h>
#include <cppunit/extensions/TestFactoryRegistry.h>
#include <hwy/targets.h>

#include <iostream>
#include <memory>
#include <string>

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

/// "qa-core 2 4" runs every fourth test from the second, to share them between cores.
int main(int argc, char** argv)
{
    const int shard = argc == 3 ? std::stoi(argv[1]) : 1;
    const int shards = argc == 3 ? std::stoi(argv[2]) : 1;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets())
        std::cout << "Instruction set: " << hwy::TargetName(target) << std::endl;

    CppUnit::TestResult events;
    CppUnit::BriefTestProgressListener names;
    CppUnit::TestResultCollector results;
    events.addListener(&names);
    events.addListener(&results);
    const std::unique_ptr<CppUnit::Test> tests(
        CppUnit::TestFactoryRegistry::getRegistry().makeTest());
    for (int i = shard - 1; i < tests->getChildTestCount(); i += shards)
        tests->getChildTestAt(i)->run(&events);
    CppUnit::TextOutputter(&results, std::cout).write();
    return results.runTests() > 0 && results.wasSuccessful() ? 0 : 1;
}
