// SPDX-License-Identifier: GPL-3.0-or-later
// Small parts of the core that the Python modules need.
#include "bindings.h"

#include "channel/noise.h"
#include "channel/profiles.h"
#include "modulation/information.h"
#include "modulation/symbol_mapper.h"
#include "support/check.h"

#include <hwy/targets.h>

namespace gr::aofdm::bindings {

namespace {

/// The soft bits that QAM gives, with a known Rayleigh gain for each symbol.
array<float>
through_fading(const array<uint8_t>& bits, int size, double snr, uint64_t seed)
{
    constexpr size_t carriers = 48;
    const modulation::symbol_mapper mapper(
        std::vector<int>(carriers, in_range("size", size, 1, modulation::max_bits)),
        std::vector<double>(carriers, 1));
    const size_t step = mapper.bits_per_symbol();
    auto sent = to_vector(bits);
    sent.resize(round_up(sent.size(), step));
    std::vector<float> llr(sent.size());
    channels::white_noise random(seed);
    for (size_t first = 0; first < sent.size(); first += step) {
        std::array<sample, carriers> cells, gains{}, noise{};
        std::array<float, carriers> quality;
        random.add(gains.data(), carriers, snr);
        random.add(noise.data(), carriers, 1);
        mapper.map(&sent[first], cells.data());
        for (size_t k = 0; k < carriers; k++) {
            quality[k] = std::norm(gains[k]) + 1e-12F;
            cells[k] += noise[k] / std::sqrt(quality[k]);
        }
        mapper.demap(cells.data(), quality.data(), &llr[first]);
    }
    return array<float>(bits.size(), llr.data());
}

} // namespace

void bind_algorithms(py::module& module)
{
    module.def("through_fading", &through_fading);
    module.def("mutual_information", [](int bits, double snr) {
        return modulation::mutual_information(
            { in_range("bits", bits, 0, modulation::max_bits) }, snr);
    });
    module.def("channel_names", &channels::profile_names);
    module.def("instruction_set", [] {
        const int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
        return hwy::TargetName(usable & -usable); // The lowest bit is the best.
    });
    module.def("instruction_sets", [] {
        std::vector<std::pair<std::string, int64_t>> sets;
        for (const int64_t target : hwy::SupportedAndGeneratedTargets())
            sets.emplace_back(hwy::TargetName(target), target);
        return sets;
    });
    // For the whole process, until it is called with 0.
    module.def("force_instruction_set", &hwy::SetSupportedTargetsForTest);
}

} // namespace gr::aofdm::bindings
