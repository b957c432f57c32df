// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/check.h"

#include <gnuradio/aofdm/link/report.h>

namespace gr::aofdm::link {

std::vector<double> report::cnr() const
{
    std::vector<double> ratios(gain.size());
    for (size_t k = 0; k < gain.size(); k++)
        ratios[k] = std::norm(gain[k]) / noise.at(k);
    return ratios;
}

void validate(const report& csi, size_t carriers)
{
    if (csi.gain.size() != carriers || csi.noise.size() != carriers)
        refuse("the report has ",
               csi.gain.size(),
               " gains and ",
               csi.noise.size(),
               " noise powers, but there are ",
               carriers,
               " data carriers");
    in_range("doppler", csi.doppler, 0, 1);
    in_range("error", csi.error, 0, 1);
    in_range("delay_spread", csi.delay_spread, 0, 1e6);
    for (size_t k = 0; k < carriers; k++) {
        if (!(std::abs(csi.gain[k]) < 1e20))
            refuse("gain[", k, "] is ", csi.gain[k], ", not a finite gain");
        if (!(csi.noise[k] > 1e-50 && csi.noise[k] < 1e40))
            refuse("noise[", k, "] is ", csi.noise[k], ", not a positive finite power");
    }
}

} // namespace gr::aofdm::link
