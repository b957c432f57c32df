// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fft.h"

#include <fftw3.h>

namespace gr::aofdm::phy {

fft::fft(int size, direction way) : d_size(size), d_in(padded(size)), d_out(padded(size))
{
    // Other blocks in this process may be planning too.
    fftwf_make_planner_thread_safe();
    d_plan = fftwf_plan_dft_1d(size,
                               reinterpret_cast<fftwf_complex*>(in()),
                               reinterpret_cast<fftwf_complex*>(out()),
                               way,
                               FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
}

fft::~fft() { fftwf_destroy_plan(d_plan); }

void fft::run() { fftwf_execute(d_plan); }

} // namespace gr::aofdm::phy
