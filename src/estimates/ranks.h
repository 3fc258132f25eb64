// Order statistics of one variable's draws: quantiles and the rank-normalised R-hat.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "kernels/kernels.h"

namespace antithetic::estimates {

// R-hat of chains of length n that lie end to end, each split in two.
inline double split_rhat(const double* x, std::size_t size, std::size_t n) {
  const std::size_t half = n / 2;
  const auto length = static_cast<double>(half);
  double halves = 0, within = 0, sum_means = 0, sum_squared_means = 0;
  for (std::size_t chain = 0; chain < size; chain += n) {
    for (const std::size_t first : {chain, chain + n - half}) {
      double sum = 0, squares = 0;
      for (std::size_t i = first; i < first + half; ++i) {
        sum += x[i] - x[0];
        squares += (x[i] - x[0]) * (x[i] - x[0]);
      }
      const double mean = sum / length;
      within += std::max(0.0, squares - sum * mean) / (length - 1);
      sum_means += mean;
      sum_squared_means += mean * mean;
      ++halves;
    }
  }
  const double between = (sum_squared_means - sum_means * sum_means / halves) / (halves - 1);
  return std::sqrt((length - 1) / length + between / (within / halves));
}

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
  Ranks(std::size_t size, const Kernels& kernels)
      : scores_(padded(size), 0.5), values_(size), normalised_(size), order_(size), spare_(size) {
    for (std::size_t i = 0; i < size; ++i) scores_[i] = blom(static_cast<double>(i));
    kernels.normal_quantile(scores_.data(), scores_.size());
  }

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
  std::size_t draw_at(std::size_t rank) const { return order_[rank]; }
  double quantile(double p) const { return quantile_of(values_, p); }

  // The larger of the R-hats of the ranks and of the ranks of the distances from the median
  // (Vehtari et al. 2021).
  double rhat(std::size_t n) {
    const std::size_t size = values_.size();
    const double bulk = rhat_of_ranks(values_, order_, n), median = quantile(0.5);
    distances_.resize(size);
    // Of the sorted draws not yet ranked, the first or the last is farthest from the median.
    for (std::size_t low = 0, high = size - 1, rank = size; rank-- > 0;) {
      const auto from_low =
          static_cast<std::size_t>(median - values_[low] > values_[high] - median);
      const std::size_t i = high - from_low * (high - low);
      distances_[rank] = std::abs(values_[i] - median);
      spare_[rank] = order_[i];
      low += from_low;
      high -= 1 - from_low;
    }
    return std::fmax(bulk, rhat_of_ranks(distances_, spare_, n));
  }

 private:
  static std::uint64_t sortable(double x) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &x, sizeof x);
    return bits ^ ((0 - (bits >> 63U)) | (std::uint64_t{1} << 63U));
  }

  double blom(double position) const {
    return (position + 0.625) / (static_cast<double>(values_.size()) + 0.25);
  }

  double rhat_of_ranks(const std::vector<double>& sorted, const std::vector<std::uint64_t>& order,
                       std::size_t n) {
    const std::size_t size = sorted.size();
    for (std::size_t first = 0, end = 1; first < size; first = end++) {
      while (end < size && sorted[end] == sorted[first]) ++end;
      const std::size_t twice_middle = first + end - 1;  // ties share their mean rank
      const double score = twice_middle % 2 == 0
                               ? scores_[twice_middle / 2]
                               : normal_quantile(blom(static_cast<double>(twice_middle) / 2));
      for (std::size_t i = first; i < end; ++i) normalised_[order[i]] = score;
    }
    return split_rhat(normalised_.data(), size, n);
  }

  std::vector<double> scores_, values_, distances_, normalised_;
  std::vector<std::uint64_t> order_, spare_;
};

}  // namespace antithetic::estimates
