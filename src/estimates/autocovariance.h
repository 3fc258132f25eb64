// The variance of a mean of serially correlated values.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <vector>

#include "kernels/kernels.h"

namespace antithetic::estimates {

struct LongRun {
  double variance;        // n Var(mean of n values), for large n
  double relative_error;  // of that estimate
};

// From the spread of the series' own means, for series too short to show their autocorrelation.
// They have length n, lie end to end and are centred on their common mean.
inline LongRun variance_between(const std::vector<double>& series, std::size_t n) {
  double squares = 0, freedom = -1;
  for (const double* first = series.data(); first < series.data() + series.size(); first += n) {
    const double sum = std::accumulate(first, first + n, 0.0);
    squares += sum * sum;
    ++freedom;
  }
  return {squares / (freedom * static_cast<double>(n)), std::sqrt(2 / freedom)};
}

// Geyer's (1992) initial monotone sequence, pooled over series of length n that lie end to end and
// are centred on their common mean. So series with different means count as slow to mix.
inline LongRun long_run_variance(const std::vector<double>& series, std::size_t n,
                                 const Kernels& kernels) {
  constexpr std::size_t most_lags = 32, batch = 4;
  const auto size = static_cast<double>(series.size());
  const auto autocovariance = [&](std::size_t lag) {
    double sum = 0;
    for (std::size_t first = 0; first < series.size(); first += n) {
      sum += kernels.dot(&series[first], &series[first + lag], n - lag);
    }
    return sum / size;
  };

  const double variance = autocovariance(0);
  double total = -variance, previous = std::numeric_limits<double>::infinity();
  std::size_t lag = 0;
  for (; lag + 1 < n; lag += 2) {
    if (lag == most_lags && n >= 64 * batch) {
      // Batch means have the same long-run variance and a shorter memory: the cost stays linear.
      std::vector<double> means;
      means.reserve(series.size() / batch);
      for (std::size_t first = 0; first < series.size(); first += n) {
        for (std::size_t i = first; i + batch <= first + n; i += batch) {
          means.push_back(std::accumulate(&series[i], &series[i] + batch, 0.0) / batch);
        }
      }
      const LongRun batched = long_run_variance(means, n / batch, kernels);
      return {batch * batched.variance, batched.relative_error};
    }
    const double pair = (lag == 0 ? variance : autocovariance(lag)) + autocovariance(lag + 1);
    if (pair <= 0) break;
    previous = std::min(previous, pair);
    total += 2 * previous;
  }

  // Centring lowers each autocovariance in the window by Var(mean). The floor is that of Vehtari
  // et al. (2021), for series so negatively correlated that the sum could fall below zero.
  const double window = std::min(0.5, std::max(1.0, 2 * static_cast<double>(lag) - 1) / size);
  return {std::max(total / (1 - window), variance / std::log10(size)), std::sqrt(2 * window)};
}

}  // namespace antithetic::estimates
