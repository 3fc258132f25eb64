// Hands k chains their coupled variates for any time, in any order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "coupling.h"

namespace antithetic {

class Feed {
 public:
  // Setting up a stream is slow, so consecutive times share one, up to `rows_wanted` rows.
  Feed(Fill fill, const Coupling& coupling, const Address& address, std::size_t per_time,
       std::size_t rows_wanted)
      : fill_(fill),
        coupling_(coupling),
        address_(address),
        per_time_(per_time),
        span_(std::max<std::size_t>(1, rows_wanted / per_time)),
        rows_(padded(span_ * per_time)),
        values_(rows_ * coupling.k),
        scratch_(coupling.scratch_size()) {}

  // For chains that run forward: as many rows as stay in the first-level cache.
  Feed(Fill fill, const Coupling& coupling, const Address& address, std::size_t per_time)
      : Feed(fill, coupling, address, per_time, std::max(stream_lanes, 2048 / coupling.k)) {}

  void seek(std::uint64_t time) {
    if (time < first_ || time - first_ >= span_) {
      first_ = time - time % span_;
      Stream stream(address_.at(address_.block, first_));
      fill_(coupling_, stream, {values_.data(), rows_, scratch_.data()});
    }
    offset_ = (time - first_) * per_time_;
  }

  const double* chain(std::size_t j) const { return values_.data() + j * rows_ + offset_; }

 private:
  Fill fill_;
  Coupling coupling_;
  Address address_;
  std::size_t per_time_, span_, rows_;
  std::vector<double> values_, scratch_;
  std::uint64_t first_ = std::numeric_limits<std::uint64_t>::max();
  std::size_t offset_ = 0;
};

}  // namespace antithetic
