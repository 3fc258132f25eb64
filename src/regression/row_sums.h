// Sums over the rows of a design that come out the same, bit for bit, on any number of threads.
// Rows form slices, slices form fixed blocks, and the blocks' sums are added in order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "bridge/settings.h"

namespace antithetic {

inline constexpr std::size_t slice_rows = 1024;

inline std::size_t count_slices(std::size_t rows) { return (rows + slice_rows - 1) / slice_rows; }

// The threads that one group has: its own, and a whole team if they share its rows.
struct Crew {
  Worker& worker;
  Team* team;

  std::size_t size() const { return team != nullptr ? team->size() : 1; }
};

// Calls task(group, crew). Threads go to groups, or to rows when there are too few groups.
template <class Task>
void for_each_group(const Settings& settings, std::size_t rows, const Task& task) {
  const std::size_t groups = settings.run.groups;
  const std::size_t row_threads = std::min(settings.threads, count_slices(rows) / 2);
  if (row_threads > groups) {
    Team team(row_threads, settings.poll());
    for (std::size_t g = 0; g < groups; ++g) task(g, Crew{team.leader(), &team});
  } else {
    Team(std::min(settings.threads, groups), settings.poll())
        .for_each(groups, [&](std::size_t g, Worker& worker) {
          task(g, Crew{worker, nullptr});
        });
  }
}

class RowSums {
 public:
  RowSums(std::size_t rows, std::size_t width, const Crew& crew)
      : crew_(crew),
        width_(width),
        slices_(count_slices(rows)),
        blocks_(std::clamp<std::size_t>(most_values / width, 1, std::min(slices_, most_blocks))),
        sums_(blocks_ * width) {}

  // add(slice, sums, thread) adds one slice's share to `width` sums; thread < crew.size().
  template <class Add>
  const double* total(const Add& add) {
    const auto sum_block = [&](std::size_t block, Worker& worker) {
      double* sums = &sums_[block * width_];
      std::fill_n(sums, width_, 0.0);
      for (std::size_t s = block * slices_ / blocks_; s < (block + 1) * slices_ / blocks_; ++s) {
        add(s, sums, crew_.team != nullptr ? worker.index() : 0);
        worker.tick();
      }
    };
    if (crew_.team != nullptr) {
      crew_.team->for_each(blocks_, sum_block);
    } else {
      for (std::size_t block = 0; block < blocks_; ++block) sum_block(block, crew_.worker);
    }
    for (std::size_t block = 1; block < blocks_; ++block) {
      for (std::size_t i = 0; i < width_; ++i) sums_[i] += sums_[block * width_ + i];
    }
    return sums_.data();
  }

 private:
  static constexpr std::size_t most_blocks = 128, most_values = 1U << 22U;
  Crew crew_;
  std::size_t width_, slices_, blocks_;
  std::vector<double> sums_;
};

}  // namespace antithetic
