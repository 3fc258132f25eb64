// Cuts the coordinates of a large model into slices, which threads share. The cuts depend on the
// size alone, and sums over slices are added in order, so threads cannot change a result.
#pragma once

#include <antithetic/team.h>

#include <algorithm>
#include <cstddef>

namespace antithetic {

struct Range {
  std::size_t index, first, end;
  std::size_t size() const { return end - first; }
};

class Slices {
 public:
  // A pack of this many coordinates stays in the first-level cache.
  static constexpr std::size_t length = 256;
  static std::size_t count(std::size_t size) { return (size + length - 1) / length; }

  // Only a `team`'s leader may use the result, and not from inside one of the team's tasks.
  explicit Slices(Team* team = nullptr) : team_(team) {}

  // Calls task(slice) for each slice of `size` coordinates.
  template <class Task>
  void each(std::size_t size, const Task& task) const {
    const auto run = [&](std::size_t from, std::size_t to) {
      for (std::size_t s = from; s < to; ++s) {
        task(Range{s, s * length, std::min(size, (s + 1) * length)});
      }
    };
    // Fewer than four slices take less time than calling a thread does.
    const std::size_t n = count(size),
                      parts = team_ != nullptr ? std::min(team_->size(), n / 4) : 1;
    if (parts < 2) return run(0, n);
    team_->for_each(parts, [&](std::size_t part, Worker& /*worker*/) {
      run(part * n / parts, (part + 1) * n / parts);
    });
  }

 private:
  Team* team_;
};

}  // namespace antithetic
