// Writes a group's kept draws to the result's columns. It gathers several draws first, so that
// each write fills a cache line: with thousands of variables, single writes would all miss.
#pragma once

#include <antithetic/run.h>

#include <algorithm>
#include <cstddef>
#include <vector>

#include "points.h"
#include "slices.h"

namespace antithetic {

class Recorder {
 public:
  Recorder(const Columns& columns, const Run& run, std::size_t group, const Slices& slices)
      : columns_(columns), run_(run), slices_(slices), group_(group) {
    const std::size_t depth = std::min<std::size_t>(8, run.kept());
    waiting_.reserve(depth);
    for (std::size_t i = 0; i < depth; ++i) waiting_.emplace_back(columns.size(), run.k());
  }

  // Where to put the next draw of every chain.
  Points& next() {
    if (count_ == waiting_.size()) flush();
    return waiting_[count_++];
  }

  void flush() {
    slices_.each(columns_.size(), [&](const Range& slice) {
      for (std::size_t v = slice.first; v < slice.end; ++v) {
        for (std::size_t j = 0; j < run_.k(); ++j) {
          double* to = columns_[v] + run_.row(group_, j, written_);
          for (std::size_t i = 0; i < count_; ++i) to[i] = waiting_[i](v, j);
        }
      }
    });
    written_ += count_;
    count_ = 0;
  }

 private:
  const Columns& columns_;
  const Run& run_;
  Slices slices_;
  std::size_t group_, written_ = 0, count_ = 0;
  std::vector<Points> waiting_;
};

}  // namespace antithetic
