// Order statistics of one variable's draws.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

namespace antithetic::estimates {

// R's default, type 7.
inline double quantile_of(const std::vector<double>& sorted, double p) {
  const double position = std::clamp(p, 0.0, 1.0) * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const double share = position - static_cast<double>(below);
  if (share == 0 || sorted[below] == sorted[below + 1]) return sorted[below];
  return (1 - share) * sorted[below] + share * sorted[below + 1];
}

class Ranks {
 public:
  // For any variable with `size` draws.
  explicit Ranks(std::size_t size) : values_(size), order_(size), spare_(size) {}

  // A radix sort on the leading 33 bits of x - centre, then a comparison sort of the few ties. A
  // comparison sort alone would take longer than the sampling.
  void sort(const double* x, double centre) {
    constexpr unsigned index_bits = 31, digit_bits = 11, digits = 3;
    constexpr std::uint64_t digit_mask = (1U << digit_bits) - 1,
                            index_mask = (1U << index_bits) - 1;
    const std::size_t size = order_.size();
    std::array<std::array<std::uint32_t, digit_mask + 1>, digits> places{};
    const auto digit = [&](std::uint64_t entry, unsigned d) {
      return (entry >> (index_bits + d * digit_bits)) & digit_mask;
    };
    for (std::size_t i = 0; i < size; ++i) {
      order_[i] = (sortable(x[i] - centre) & ~index_mask) | i;
      for (unsigned d = 0; d < digits; ++d) ++places[d][digit(order_[i], d)];
    }
    for (unsigned d = 0; d < digits; ++d) {
      std::uint32_t total = 0;
      for (std::uint32_t& place : places[d]) total += std::exchange(place, total);
      for (const std::uint64_t entry : order_) spare_[places[d][digit(entry, d)]++] = entry;
      order_.swap(spare_);
    }
    for (std::size_t first = 0, end = 1; first < size; first = end++) {
      while (end < size && order_[end] >> index_bits == order_[first] >> index_bits) ++end;
      for (std::size_t i = first; i < end; ++i) order_[i] &= index_mask;
      if (end - first == 1) continue;
      std::sort(order_.data() + first, order_.data() + end,
                [&](std::uint64_t a, std::uint64_t b) { return x[a] < x[b]; });
    }
    for (std::size_t i = 0; i < size; ++i) values_[i] = x[order_[i]];
  }

  const std::vector<double>& values() const { return values_; }
  const std::vector<std::uint64_t>& order() const { return order_; }
  std::size_t draw_at(std::size_t rank) const { return order_[rank]; }
  double quantile(double p) const { return quantile_of(values_, p); }

 private:
  static std::uint64_t sortable(double x) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &x, sizeof x);
    return bits ^ ((0 - (bits >> 63U)) | (std::uint64_t{1} << 63U));
  }

  std::vector<double> values_;
  std::vector<std::uint64_t> order_, spare_;
};

}  // namespace antithetic::estimates
