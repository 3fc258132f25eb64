// Two sources of error that the series of the chains' means does not show. The `draws` are centred,
// scaled to a range between 1 and 2, and sorted by group, chain and iteration.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace antithetic::estimates {

// The widest gap between neighbouring values, if it is too wide to be part of a thin tail, or 0.
inline double jump_in(const std::vector<double>& draws) {
  constexpr std::size_t bins = 16;
  std::array<double, bins + 1> least{}, most{};
  least.fill(3);
  most.fill(-3);
  for (const double x : draws) {
    const auto bin = static_cast<std::size_t>(std::clamp(x + 2, 0.0, 4.0) * (bins / 4.0));
    least[bin] = std::min(least[bin], x);
    most[bin] = std::max(most[bin], x);
  }
  double gap = 0, below = 3;
  for (std::size_t bin = 0; bin <= bins; ++bin) {
    if (least[bin] > most[bin]) continue;
    gap = std::max(gap, least[bin] - below);
    below = most[bin];
  }
  return gap > 0.4 ? gap : 0;
}

// The variance between the chains' levels, when each chain stays near a level of its own. It is 0
// unless the evidence for that is clear.
//
// Each chain is cut into batches. An analysis of variance then compares how the chains of a group
// differ over their whole length with how they differ in each batch. The group's mean in each batch
// is taken off, so coupling does not affect the test.
inline double variance_of_levels(const std::vector<double>& draws, std::size_t n, std::size_t k) {
  constexpr std::size_t batches = 8;
  // In shorter batches, ordinary autocorrelation would pass for a level.
  if (k == 1 || n < 8 * batches) return 0;
  const std::size_t length = n / batches, groups = draws.size() / (n * k);
  double between = 0, within = 0;
  std::vector<std::array<double, batches>> means(k);
  for (std::size_t group = 0; group < groups; ++group) {
    std::array<double, batches> shared{};
    for (std::size_t chain = 0; chain < k; ++chain) {
      for (std::size_t b = 0; b < batches; ++b) {
        const double* first = &draws[(group * k + chain) * n + b * length];
        means[chain][b] = std::reduce(first, first + length) / static_cast<double>(length);
        shared[b] += means[chain][b] / static_cast<double>(k);
      }
    }
    for (std::array<double, batches>& own : means) {
      for (std::size_t b = 0; b < batches; ++b) own[b] -= shared[b];
      const double level = std::accumulate(own.begin(), own.end(), 0.0) / batches;
      between += batches * level * level;
      for (const double mean : own) within += (mean - level) * (mean - level) / (batches - 1);
    }
  }
  if (between <= 2 * within) return 0;
  // Paulson's (1942) normal approximation to F. Some couplings make pairs of chains mirror images,
  // so only half of the chains are counted. Chains that mix then pass at most once in 5,000 times.
  const auto freedom = static_cast<double>(groups * (k - 1));
  const std::size_t pairs = groups * (k / 2);
  const double a = 2 / (9 * static_cast<double>(pairs)), b = a / (batches - 1);
  const double root = std::cbrt(within / between);
  if (1 - b - (1 - a) * root < 3.55 * std::sqrt(a * root * root + b)) return 0;
  // The last factor allows for few degrees of freedom, roughly as Student's t does in a 95%
  // interval.
  return (between - within) / (batches * freedom) * (1 + 3 / freedom);
}

}  // namespace antithetic::estimates
