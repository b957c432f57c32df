// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <deque>
#include <optional>

namespace gr::aofdm::lockstep {

/// The samples in the nominal frame by which delays are counted.
inline constexpr double nominal_frame_samples = 8000;

/// The receiver marks its progress this often while it finds no frame.
inline constexpr int64_t mark_period = 256;

/// The loop's delay must cover that, and the channel's resampler, or the transmitter
/// would wait for news of samples that it hasn't sent.
inline constexpr double least_delay_frames = 0.1;

/// Holds the messages of one port of a simulated loop until they are due.
/// Times are counts of samples. Messages come in the order of their times.
template <typename Message>
class timeline
{
public:
    /// Returns false if the timeline was full, and its oldest message had to go.
    bool add(int64_t due, Message message)
    {
        d_waiting.emplace_back(due, std::move(message));
        if (d_waiting.size() <= capacity)
            return true;
        d_waiting.pop_front();
        return false;
    }

    /// Every message that is due before `time` has been added. A time that goes back
    /// means that the flowgraph has started again.
    void mark(int64_t time)
    {
        if (time < d_progress)
            d_waiting.clear();
        d_progress = time;
    }

    /// -1 until the first mark.
    int64_t progress() const { return d_progress; }

    std::optional<int64_t> next_due() const
    {
        return d_waiting.empty() ? std::nullopt : std::optional(d_waiting.front().first);
    }

    /// Takes the oldest message, if it is due by `time`.
    std::optional<Message> take(int64_t time)
    {
        if (d_waiting.empty() || d_waiting.front().first > time)
            return {};
        std::optional<Message> message(std::move(d_waiting.front().second));
        d_waiting.pop_front();
        return message;
    }

private:
    static constexpr size_t capacity = 8192;
    std::deque<std::pair<int64_t, Message>> d_waiting;
    int64_t d_progress = -1;
};

} // namespace gr::aofdm::lockstep
