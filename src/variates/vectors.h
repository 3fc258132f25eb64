// Samples, multinomials and Wisharts, each of whose elements rises with one uniform.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "laws.h"
#include "row_feed.h"

namespace antithetic {

// The place of the first of some rising `sums` that is at least `level`, or else of the last.
// Unlike std::lower_bound(), it has no branch that depends on the level, which could not be
// predicted.
inline std::size_t first_reaching(const std::vector<double>& sums, double level) {
  std::size_t first = 0;
  for (std::size_t count = sums.size(); count > 1; count -= count / 2) {
    first += (count / 2) * static_cast<std::size_t>(sums[first + count / 2 - 1] < level);
  }
  return first;
}

// Inverts the weights' running sum in the order given. R sorts them first, which would make the
// result jump about as they change.
template <class Stream>
void sample_weighted(std::vector<double> weights, bool replace, Stream& variates, int* picks,
                     std::size_t size) {
  std::vector<double> sums(weights.size());
  for (std::size_t s = 0; s < size; ++s) {
    if (s == 0 || !replace) std::partial_sum(weights.begin(), weights.end(), sums.begin());
    const double level = std::max(variates.next()[0] * sums.back(), 0x1p-1074);
    const std::size_t pick = first_reaching(sums, level);
    if (!replace) weights[pick] = 0;
    picks[s] = static_cast<int>(pick) + 1;
  }
}

// The `pool` is working space.
template <class Stream>
void sample_evenly(std::size_t n, bool replace, Stream& variates, int* picks, std::size_t size,
                   std::vector<int>& pool) {
  const auto below = [&](std::size_t count) {
    const auto choices = static_cast<int>(count);  // signed numbers convert faster
    return static_cast<std::size_t>(
        std::min(static_cast<int>(variates.next()[0] * choices), choices - 1));
  };
  if (replace || size == 1) {
    for (std::size_t s = 0; s < size; ++s) picks[s] = static_cast<int>(below(n)) + 1;
    return;
  }
  pool.resize(n);
  std::iota(pool.begin(), pool.end(), 1);
  for (std::size_t s = 0; s < size; ++s) {
    std::swap(pool[s], pool[s + below(n - s)]);
    picks[s] = pool[s];
  }
}

// Each cell is binomial, given the cells before it.
inline void multinomials(std::size_t count, double size, const std::vector<double>& weights,
                         Variates& variates, int* cell) {
  const std::size_t cells = weights.size();
  std::vector<double> from_here(cells + 1);
  for (std::size_t c = cells; c-- > 0;) from_here[c] = from_here[c + 1] + weights[c];
  for (std::size_t i = 0; i < count; ++i) {
    double left = size;
    for (std::size_t c = 0; c < cells; ++c) {
      const double u = variates.next()[0];
      const double x = left > 0 ? binomial_quantile(u, left, weights[c] / from_here[c]) : 0;
      *cell++ = static_cast<int>(x);
      left -= x;
    }
  }
}

// The upper triangular U with U'U = sigma, read from sigma's upper triangle as R does. It is empty
// unless sigma is positive definite.
inline std::vector<double> upper_root(const double* sigma, std::size_t p) {
  std::vector<double> root(p * p);
  for (std::size_t j = 0; j < p; ++j) {
    for (std::size_t i = 0; i <= j; ++i) {
      const double *left = &root[i * p], *right = &root[j * p];
      const double rest = sigma[j * p + i] - std::inner_product(left, left + i, right, 0.0);
      if (i == j && !laws::positive(rest)) return {};
      root[j * p + i] = i == j ? std::sqrt(rest) : rest / left[i];
    }
  }
  return root;
}

// Bartlett's decomposition: W = (AU)'(AU), where A is upper triangular with standard normals above
// its diagonal, and A[i, i]^2 is chi-square with df - i degrees of freedom, for i from 0.
inline void wisharts(std::size_t count, double df, const std::vector<double>& root, std::size_t p,
                     Variates& variates, double* w) {
  std::vector<double> row(p), product(p * p);
  for (std::size_t draw = 0; draw < count; ++draw, w += p * p) {
    for (std::size_t i = 0; i < p; ++i) {
      row[i] = std::sqrt(laws::chi_square(df - static_cast<double>(i), variates.next()));
      for (std::size_t j = i; j < p; ++j) {
        if (j > i) row[j] = standard_normal(variates.next()[0]);
        product[j * p + i] = std::inner_product(&row[i], &row[j] + 1, &root[j * p + i], 0.0);
      }
    }
    for (std::size_t j = 0; j < p; ++j) {
      for (std::size_t i = 0; i <= j; ++i) {
        const double* column = &product[i * p];
        w[j * p + i] = w[i * p + j] =
            std::inner_product(column, column + i + 1, &product[j * p], 0.0);
      }
    }
  }
}

}  // namespace antithetic
