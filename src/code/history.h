// Remembers which row each variate of a run was given. Code that puts `.Random.seed` back then gets
// the same variates again, even if it draws them at other sites.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "variates/row_feed.h"

namespace antithetic {

// How a variate was drawn: by a stand-in, through R's generator, or through R's generator from the
// mirrored column.
enum class Route : std::uint8_t { stand_in, generator, mirrored };

class History {
 public:
  // The most stretches that are kept. At the limit, the older half is forgotten.
  static constexpr std::size_t capacity = std::size_t{1} << 20U;

  struct Draw {
    Variate variate;
    Route route;
  };

  void start() {
    if (!named_.empty()) named_.clear();
    main_.stretches.clear();
    main_.end = size_ = 0;
    stream_ = &main_;
    recording_ = overrun_ = false;
  }

  // Code cannot repeat a draw until it has been given a seed to put back, so nothing is recorded
  // before then.
  void start_recording() { recording_ = true; }

  // A run draws from stream 0. With `ignore_set_seed`, each seed that it sets names another stream.
  void choose(std::uint64_t name) { stream_ = name == 0 ? &main_ : &named_[name]; }

  // The first position in the stream that has not been drawn.
  std::uint64_t end() const { return stream_->end; }

  // Records that the rows of the next `count` variates are the words of `key`'s stream. If they
  // were led, `led` is the place of the first among the led variates.
  void record(std::uint64_t key, std::uint64_t count, Route route, std::size_t led) {
    const std::uint64_t start = stream_->end;
    stream_->end += count;
    if (!recording_ || count == 0) return;
    if (!stream_->stretches.empty()) {
      const Stretch& last = stream_->stretches.back();
      const bool goes_on = last.route == route && last.led_at(start) == led &&
                           last.key + (start - last.start) * word_spacing == key;
      if (goes_on) return;
    }
    if (++size_ > capacity) forget();
    stream_->stretches.push_back({start, key, led, route});
  }

  // The draw at a position before end(), or nothing if it has been forgotten.
  std::optional<Draw> recall(std::uint64_t position) {
    const std::vector<Stretch>& all = stream_->stretches;
    const auto after = std::upper_bound(
        all.begin(), all.end(), position,
        [](std::uint64_t wanted, const Stretch& stretch) { return wanted < stretch.start; });
    overrun_ = overrun_ || after == all.begin();
    if (after == all.begin()) return std::nullopt;
    const Stretch& found = *(after - 1);
    return Draw{{word_at(found.key, position - found.start), found.led_at(position)}, found.route};
  }

  bool overrun() const { return overrun_; }

 private:
  struct Stretch {
    std::uint64_t start, key;
    std::size_t led;
    Route route;

    std::size_t led_at(std::uint64_t position) const {
      return led == not_led ? led : led + (position - start);
    }
  };

  struct Stream {
    std::vector<Stretch> stretches;
    std::uint64_t end = 0;

    std::size_t forget_half() {
      stretches.erase(stretches.begin(),
                      stretches.end() - static_cast<std::ptrdiff_t>(stretches.size() / 2));
      return stretches.size();
    }
  };

  void forget() {
    size_ = 1 + main_.forget_half();
    for (auto& named : named_) size_ += named.second.forget_half();
  }

  Stream main_, *stream_ = &main_;
  std::unordered_map<std::uint64_t, Stream> named_;
  std::size_t size_ = 0;
  bool recording_ = false, overrun_ = false;
};

}  // namespace antithetic
