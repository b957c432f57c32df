// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/far_loader.h"

#include "link/air_power.h"

#include <algorithm>

namespace gr::aofdm::link {

far_loader::far_loader(const phy::numerology& shape, const loader_options& options)
    : d_shape(shape),
      d_controller(shape, options),
      d_standing(standing_allocation(shape, options), shape)
{
}

void far_loader::note_frame(double end, bool has_data)
{
    constexpr size_t remembered_frames = 16384;
    d_ends.push_back(end);
    if (d_ends.size() > remembered_frames)
        d_ends.pop_front();
    d_frames++;
    if (has_data && !d_unanswered_since)
        d_unanswered_since = end;
}

std::optional<int64_t> far_loader::frame_for(uint16_t number) const
{
    const uint16_t back = last_frame() - number;
    return back < d_ends.size() ? std::optional(last_frame() - back) : std::nullopt;
}

outcome far_loader::take(const hearing& news, double now)
{
    const auto end_of = [this](int64_t frame) {
        return d_ends[d_ends.size() - (d_frames - frame)];
    };
    const hearing& before = d_told ? *d_told : news;
    const outcome result{ 0,
                          news.frame,
                          std::llround(now),
                          static_cast<uint16_t>(news.delivered - before.delivered),
                          static_cast<uint16_t>(news.lost - before.lost),
                          news.bytes - before.bytes };
    d_told = news;
    d_controller.update(result);

    const auto frame = news.csi ? frame_for(news.csi->frame) : std::nullopt;
    if (frame && end_of(*frame) > d_reported) {
        d_reported = end_of(*frame);
        report csi = *news.csi;
        csi.time = std::llround(*d_reported);
        d_controller.learn(std::move(csi));
        // A report on a bare note may have waited for data to carry it.
        if (d_unanswered_since)
            d_delay += (std::max(now - *d_reported, 0.0) - d_delay) / 4;
        d_unanswered_since.reset();
    }
    return result;
}

phy::transmit_plan far_loader::plan(double start, double patience)
{
    if (!d_reported ||
        start - d_unanswered_since.value_or(start) > 2 * d_delay + patience ||
        !d_controller.options().fixed.empty())
        return d_standing;
    try {
        return { d_controller.allocate_at(start - *d_reported).plan, d_shape };
    } catch (...) {
        d_reported.reset(); // The standing allocation applies until the next report.
        throw;
    }
}

} // namespace gr::aofdm::link
