// Array-RQMC (L'Ecuyer, Lecot and Tuffin 2008): the chain of rank i gets point i of a shifted,
// folded lattice. The shift is fresh at each step, so given the past, and hence given the ranks,
// each chain's uniforms are independent and exactly uniform.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "../stream.h"

namespace antithetic {

// The multipliers worth trying: coprime to k, up to k / 2 by symmetry, and at most 256 of them.
inline std::vector<std::uint64_t> lattice_candidates(std::uint64_t k) {
  std::vector<std::uint64_t> candidates;
  for (std::uint64_t z = 1; z <= std::max<std::uint64_t>(1, k / 2); ++z) {
    if (std::gcd(z, k) == 1) candidates.push_back(z);
  }
  constexpr std::size_t most = 256;
  if (candidates.size() <= most) return candidates;
  std::uint64_t counter = 0;
  for (std::size_t i = 0; i < most; ++i) {
    std::swap(candidates[i], candidates[i + split_mix(counter) % (candidates.size() - i)]);
  }
  candidates.resize(most);
  return candidates;
}

// Builds a rank-1 lattice one coordinate at a time, the rank i / k being coordinate 0. Each
// multiplier minimises the worst-case error P_2 given the earlier ones. Past 16 coordinates the
// criterion no longer tells them apart, and they repeat.
inline std::vector<std::uint64_t> lattice_multipliers(std::uint64_t k, std::size_t dimension) {
  constexpr std::size_t searched = 16;
  constexpr double weight = 6;
  std::vector<double> kernel(k);
  for (std::uint64_t i = 0; i < k; ++i) {
    const double x = static_cast<double>(i) / static_cast<double>(k);
    kernel[i] = 1 + weight * (x * x - x + 1.0 / 6);
  }
  const std::vector<std::uint64_t> candidates = lattice_candidates(k);
  std::vector<double> product = kernel;
  std::vector<std::uint64_t> multipliers(dimension, 1);
  for (std::size_t d = 0; d < dimension; ++d) {
    if (d >= searched) {
      multipliers[d] = multipliers[d - searched];
      continue;
    }
    double least = std::numeric_limits<double>::max();
    for (const std::uint64_t z : candidates) {
      double error = 0;
      for (std::uint64_t i = 0, at = 0; i < k; ++i, at = at + z < k ? at + z : at + z - k) {
        error += product[i] * kernel[at];
      }
      if (error < least * (1 - 1e-12)) {  // so that rounding cannot break a tie
        least = error;
        multipliers[d] = z;
      }
    }
    for (std::uint64_t i = 0; i < k; ++i) product[i] *= kernel[i * multipliers[d] % k];
  }
  return multipliers;
}

struct Sorting {
  // Writes the keys of k states, stored one after another.
  std::function<void(const double* states, double* keys)> key;
  std::vector<std::uint64_t> multipliers;
};

class SortedFeed {
 public:
  SortedFeed(const Sorting& sorting, std::size_t k, const Address& address)
      : sorting_(sorting),
        address_(address.with(Purpose::lattice)),
        keys_(k),
        ranked_(k),
        values_(k * sorting.multipliers.size()) {}

  void deal(const double* states, std::uint64_t time) {
    const std::size_t k = keys_.size(), n_unif = sorting_.multipliers.size();
    sorting_.key(states, keys_.data());
    for (std::size_t j = 0; j < k; ++j) ranked_[j] = {keys_[j], j};
    std::sort(ranked_.begin(), ranked_.end());

    ScalarStream shifts(address_.at(0, time));
    for (std::size_t d = 0; d < n_unif; ++d) {
      const double shift = shifts.uniform();
      for (std::uint64_t rank = 0; rank < k; ++rank) {
        const auto point = static_cast<double>(rank * sorting_.multipliers[d] % k);
        const double shifted = point / static_cast<double>(k) + shift;
        const double folded = 1 - std::abs(2 * (shifted < 1 ? shifted : shifted - 1) - 1);
        values_[ranked_[rank].second * n_unif + d] = std::clamp(folded, 0x1p-53, 1 - 0x1p-53);
      }
    }
  }

  const double* chain(std::size_t j) const { return &values_[j * sorting_.multipliers.size()]; }

 private:
  const Sorting& sorting_;
  Address address_;
  std::vector<double> keys_;
  std::vector<std::pair<double, std::size_t>> ranked_;
  std::vector<double> values_;
};

}  // namespace antithetic
