// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/report_tools.h"

#include "support/numbers.h"

#include <algorithm>

namespace gr::aofdm::link {

void quantise(report& csi, double step_db, int group)
{
    const auto cnr = csi.cnr();
    double squares = 0, weight = 1e-30;
    for (size_t first = 0; first < cnr.size(); first += group) {
        const size_t end = std::min(first + group, cnr.size());
        double db = 0;
        for (size_t k = first; k < end; k++)
            db += to_db(cnr[k] + 1e-30) / static_cast<double>(end - first);
        const double snr = from_db(step_db > 0 ? db - std::remainder(db, step_db) : db);
        for (size_t k = first; k < end; k++) {
            csi.gain[k] =
                std::polar(std::sqrt(snr * csi.noise[k]), std::arg(csi.gain[k]));
            // Weak carriers carry little, however wrong they are.
            const double counts = cnr[k] / (cnr[k] + 3);
            squares += counts * std::pow(std::log((snr + 1) / (cnr[k] + 1)) / 2, 2);
            weight += counts;
        }
    }
    csi.error = std::min(std::hypot(csi.error, std::sqrt(squares / weight)), 1.0);
}

void forget_interference(report& csi)
{
    const auto middle = csi.noise.begin() + (csi.noise.end() - csi.noise.begin()) / 2;
    std::nth_element(csi.noise.begin(), middle, csi.noise.end());
    std::fill(csi.noise.begin(), csi.noise.end(), double{ *middle });
}

void report_average::add(const report& csi)
{
    d_count++;
    d_last = csi;
    d_cnr.resize(csi.gain.size());
    d_noise.resize(csi.gain.size());
    for (size_t k = 0; k < csi.gain.size(); k++) {
        d_cnr[k] += std::norm(csi.gain[k]) / csi.noise[k];
        d_noise[k] += csi.noise[k];
    }
}

std::optional<report> report_average::result() const
{
    if (d_count == 0)
        return {};
    report mean = d_last;
    for (size_t k = 0; k < mean.gain.size(); k++) {
        mean.noise[k] = d_noise[k] / d_count;
        mean.gain[k] = std::polar(std::sqrt(d_cnr[k] / d_count * mean.noise[k]),
                                  std::arg(mean.gain[k]));
    }
    return mean;
}

} // namespace gr::aofdm::link
