// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <volk/volk_alloc.hh>

struct fftwf_plan_s;

namespace gr::aofdm::phy {

/// An unscaled transform from `in()`, which it leaves as it is, to `out()`.
///
/// This is FFTW, as in gr::fft, but with a plan that is estimated rather than timed.
/// A timed plan rounds differently from run to run, and one seed must give one result.
/// FFTW still takes a timed plan if gr::fft has left one of this size in the process.
class fft
{
public:
    enum direction { forward = -1, inverse = 1 };

    fft(int size, direction way);
    ~fft();
    fft(const fft&) = delete;
    fft& operator=(const fft&) = delete;

    sample* in() { return d_in.data(); }
    sample* out() { return d_out.data(); }
    void run();

    /// Where `carrier` lies in the spectrum. It may be up to a whole band off either end.
    int bin(int carrier) const { return (carrier + 2 * d_size) % d_size; }

private:
    int d_size;
    volk::vector<sample> d_in, d_out;
    fftwf_plan_s* d_plan;
};

} // namespace gr::aofdm::phy
