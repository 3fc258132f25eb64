// The rank-normalised R-hat, and the bulk and tail effective sizes, of Vehtari et al. (2021). They
// take the chains as independent, and equal those of the package posterior.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <numeric>
#include <vector>

#include "fourier.h"
#include "kernels/kernels.h"
#include "ranks.h"

namespace antithetic::estimates {

// R-hat of chains of length n that lie end to end, each split in two.
inline double split_rhat(const double* x, std::size_t size, std::size_t n) {
  const std::size_t half = n / 2;
  const auto length = static_cast<double>(half);
  double halves = 0, within = 0, sum_means = 0, sum_squared_means = 0;
  for (std::size_t chain = 0; chain < size; chain += n) {
    for (const std::size_t first : {chain, chain + n - half}) {
      const auto sum_of = [&](const auto& term) {
        return std::transform_reduce(x + first, x + first + half, 0.0, std::plus<>(), term);
      };
      const double sum = sum_of([origin = x[0]](double value) { return value - origin; });
      const double squares =
          sum_of([origin = x[0]](double value) { return (value - origin) * (value - origin); });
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

// For any variable with `size` draws in chains of length n, which must be at least 6. The middle
// draw of a chain of odd length belongs to neither half.
class Convergence {
 public:
  Convergence(std::size_t size, std::size_t n, const Kernels& kernels)
      : kernels_(kernels),
        n_(n),
        half_(n / 2),
        used_(size / n * 2 * half_),
        scores_(padded(2 * used_), 0.5),
        series_(size),
        distances_(size),
        order_(size) {
    // A rejected path repeats a draw, so half ranks are common.
    for (std::size_t i = 0; i + 1 < 2 * used_; ++i) scores_[i] = blom(static_cast<double>(i) / 2);
    kernels.normal_quantile(scores_.data(), scores_.size());
  }

  // The larger of the R-hats of the ranks and of the ranks of the distances from the median.
  double rhat(const Ranks& ranks) {
    const std::vector<double>& values = ranks.values();
    const std::size_t size = values.size();
    const double median = ranks.quantile(0.5);
    // Of the sorted draws not yet ranked, the first or the last is farthest from the median.
    for (std::size_t low = 0, high = size - 1, rank = size; rank-- > 0;) {
      const auto from_low = static_cast<std::size_t>(median - values[low] > values[high] - median);
      const std::size_t i = high - from_low * (high - low);
      distances_[rank] = std::abs(values[i] - median);
      order_[rank] = ranks.order()[i];
      low += from_low;
      high -= 1 - from_low;
    }
    normalise(distances_, order_);
    const double folded = split_rhat(series_.data(), size, n_);
    normalise(values, ranks.order());
    return std::fmax(folded, split_rhat(series_.data(), size, n_));
  }

  struct Mixing {
    double rhat, bulk_size, tail_size;
  };
  Mixing mixing(const double* x, const Ranks& ranks) {
    const double worst = rhat(ranks);  // which leaves the ranks' scores in `series_`
    const double bulk = effective_size();
    return {worst, bulk, tail_size(x, ranks)};
  }

 private:
  // The smaller of those of the shares below the 5% and 95% quantiles.
  double tail_size(const double* x, const Ranks& ranks) {
    const auto size_at = [&](double p) {
      const double cut = ranks.quantile(p);
      for (std::size_t i = 0; i < series_.size(); ++i) series_[i] = x[i] <= cut ? 1 : 0;
      return effective_size();
    };
    const double low = size_at(0.05), high = size_at(0.95);
    return std::isnan(high) ? high : std::min(low, high);
  }

  double blom(double position) const {
    return (position + 0.625) / (static_cast<double>(used_) + 0.25);
  }

  // Writes the normal score of each draw's rank to `series_`. Ties share their mean rank.
  void normalise(const std::vector<double>& sorted, const std::vector<std::uint64_t>& order) {
    const std::size_t size = sorted.size();
    for (std::size_t first = 0, end = 1, below = 0; first < size; first = end++) {
      while (end < size && sorted[end] == sorted[first]) ++end;
      std::size_t tied = end - first;
      for (std::size_t i = first; used_ < size && i < end; ++i) {
        tied -= order[i] % n_ == half_ ? 1 : 0;
      }
      if (tied == 0) continue;
      const double score = scores_[2 * below + tied - 1];
      for (std::size_t i = first; i < end; ++i) series_[order[i]] = score;
      below += tied;
    }
  }

  // Centres each half chain of `series_` on its own mean. Returns the variance of those means.
  double centre_halves() {
    halves_.clear();
    double sum = 0, squares = 0;
    for (std::size_t chain = 0; chain < series_.size(); chain += n_) {
      for (double* first : {&series_[chain], &series_[chain + n_ - half_]}) {
        const double mean = std::reduce(first, first + half_) / static_cast<double>(half_);
        for (std::size_t i = 0; i < half_; ++i) first[i] -= mean;
        halves_.push_back(first);
        sum += mean;
        squares += mean * mean;
      }
    }
    const auto count = static_cast<double>(halves_.size());
    return (squares - sum * sum / count) / (count - 1);
  }

  // Most series forget within a few lags. For the others, all lags are found at once.
  double autocovariance(std::size_t lag) {
    constexpr std::size_t most_direct = 512;
    if (lag == most_direct) all_lags_ = lagged_products(halves_, half_);
    if (lag >= most_direct) return all_lags_[lag] / static_cast<double>(used_);
    double sum = 0;
    for (const double* first : halves_) sum += kernels_.dot(first, first + lag, half_ - lag);
    return sum / static_cast<double>(used_);
  }

  // Of `series_`, by Geyer's initial monotone sequence. NaN if it is constant.
  double effective_size() {
    const double between = centre_halves(), variance = autocovariance(0);
    const double within = variance * static_cast<double>(half_) / static_cast<double>(half_ - 1);
    if (!(variance + between > 1e-14)) return std::numeric_limits<double>::quiet_NaN();
    const auto correlation = [&](std::size_t lag) {
      return 1 - (within - autocovariance(lag)) / (variance + between);
    };
    double even = 1, pair = 1 + correlation(1), least = pair, sum = 0;
    std::size_t lag = 0;
    while (lag + 5 < half_ && pair > 0) {
      least = std::min(least, pair);
      sum += least;
      lag += 2;
      even = correlation(lag);
      pair = even + correlation(lag + 1);
    }
    const double last = even > 0 || pair >= 0 ? even : 0, size = static_cast<double>(used_);
    const double time = lag == 0 ? 2 : 2 * sum - 1 + last;
    return size / std::max(time, 1 / std::log10(size));
  }

  const Kernels& kernels_;
  std::size_t n_, half_, used_;
  std::vector<double> scores_, series_, distances_, all_lags_;
  std::vector<std::uint64_t> order_;
  std::vector<const double*> halves_;
};

}  // namespace antithetic::estimates
