// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/report_tools.h"

#include "support/numbers.h"

namespace gr::aofdm::link {

void quantise(report& csi, double step_db)
{
    const auto cnr = csi.cnr();
    for (size_t k = 0; k < cnr.size(); k++)
        if (cnr[k] > 0)
            csi.gain[k] *= std::sqrt(from_db(-std::remainder(to_db(cnr[k]), step_db)));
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
