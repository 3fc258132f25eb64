// Zeroed doubles that start on a cache line, so that no vector load straddles two.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace antithetic {

class Aligned {
 public:
  explicit Aligned(std::size_t size) : storage_(size + 2 * line / sizeof(double)) {
    void* start = storage_.data();
    std::size_t space = storage_.size() * sizeof(double);
    data_ = static_cast<double*>(std::align(line, size * sizeof(double), start, space));
  }
  Aligned(Aligned&&) = default;  // a copy would point into the original
  Aligned& operator=(Aligned&&) = default;

  double* data() const { return data_; }

 private:
  static constexpr std::size_t line = 64;
  std::vector<double> storage_;
  double* data_;
};

}  // namespace antithetic
