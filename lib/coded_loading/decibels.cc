// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/decibels.h"

#include "support/check.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coded_loading/decibels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::coded_loading::HWY_NAMESPACE {

void to_decibels(const double* ratios, size_t count, float* db)
{
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        float ratio = static_cast<float>(ratios[k]) + 1e-30F;
        int32_t pattern = 0;
        std::memcpy(&pattern, &ratio, sizeof(pattern));
        const int32_t octaves = (pattern - 0x3f3504f3) >> 23; // Leaves 0.707..1.414.
        pattern -= octaves * (1 << 23);
        std::memcpy(&ratio, &pattern, sizeof(ratio));
        const float t = (ratio - 1) / (ratio + 1);
        db[k] = 3.0103F * static_cast<float>(octaves) + t * (8.6859F + 2.94F * t * t);
    }
}

} // namespace gr::aofdm::coded_loading::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::coded_loading {

HWY_EXPORT(to_decibels);

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets())
        names.insert(names.begin(), hwy::TargetName(target));
    return names;
}

decibel_kernel decibels_on(const std::string& instruction_set)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        if (!instruction_set.empty() && instruction_set != hwy::TargetName(target))
            continue;
        hwy::ChosenTarget chosen;
        chosen.Update(target);
        const auto& table = HWY_DISPATCH_TABLE(to_decibels);
        return table[std::min(chosen.GetIndex(), std::size(table) - 1)];
    }
    refuse("instruction set '",
           instruction_set,
           "' is not among this machine's: ",
           joined(instruction_sets()));
}

} // namespace gr::aofdm::coded_loading
#endif
