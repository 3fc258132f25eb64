// The sampler's position and score (the gradient of the log density) at each draw.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "least_squares.h"

namespace antithetic::estimates {

struct Scores {
  std::vector<const double*> position, gradient;  // one column for each coordinate
  double cost;                                    // nanoseconds of sampling for each draw
  double divergent = 0;                           // the share of draws whose path diverged
};

// A column of draws, shifted and scaled.
struct Standardised {
  const double* x;
  double centre, scale;
  double operator()(std::size_t draw) const { return (x[draw] - centre) * scale; }
};

// To mean 0 and variance 1.
inline Standardised standardise(const double* x, std::size_t size) {
  double sum = 0, squares = 0;
  for (std::size_t i = 0; i < size; ++i) {
    sum += x[i] - x[0];
    squares += (x[i] - x[0]) * (x[i] - x[0]);
  }
  const double mean = sum / static_cast<double>(size);
  return {x, x[0] + mean, 1 / std::sqrt(squares / static_cast<double>(size) - mean * mean)};
}

inline double skewness_of(const Standardised& y, std::size_t size) {
  double cubes = 0;
  for (std::size_t i = 0; i < size; ++i) cubes += y(i) * y(i) * y(i);
  return cubes / static_cast<double>(size);
}

// Tests the two simplest terms of a coordinate, s and 1 + x s. An edge or a jump in the density
// moves their means away from 0, and so does a wrong gradient or a chain that has not converged.
// The limit grows with the number of tests. Under coupling these means can vary through rare
// rejections alone, so their errors count as at least a tenth of those of independent draws.
inline bool terms_average_zero(const Standardised& x, const double* gradient,
                               std::size_t coordinates, const Folds& folds) {
  const double limit = 4.75 + 0.25 * std::log(static_cast<double>(coordinates));
  const double size = folds.size();
  const double spread = std::sqrt(folds.kernels().dot(gradient, gradient, folds.draws()) / size);
  const double least_error = 0.1 * spread / x.scale / std::sqrt(size);
  const Table sums(folds.rows(folds.k()), 1);
  const auto passes = [&](const auto& term) {
    folds.arrange(folds.k(), sums[0], term);
    const Average mean = folds.average(sums[0]);
    return std::abs(mean.value) <= limit * std::max(mean.error, least_error);
  };
  const double unit = 1 / x.scale;
  return passes([&](std::size_t i) { return gradient[i] * unit; }) &&
         passes([&](std::size_t i) { return 1 + (x.x[i] - x.centre) * gradient[i]; });
}

// Single draws in coordinates with mean 0 and covariance I. A normal density has s = -x there.
class Whitened {
 public:
  Whitened(const std::vector<Standardised>& position, const std::vector<const double*>& gradient,
           const Folds& folds)
      : folds_(folds),
        d_(position.size()),
        position_(folds.rows(1), d_ + 1),
        score_(folds.rows(1), d_) {
    const Kernels& kernels = folds.kernels();
    const std::size_t rows = folds.rows(1);
    const Table raw(rows, d_);
    for (std::size_t j = 0; j < d_; ++j) folds.arrange(1, raw[j], position[j]);
    const Cholesky root(cross_products(raw.from_row(0), raw.from_row(0), rows, kernels), d_,
                        kernels);
    full_rank_ = root.full_rank();

    // With the correlations L L', x becomes L^-1 x and s becomes L's.
    const double root_size = std::sqrt(folds.size());
    std::vector<double> weights(d_ * d_);
    for (std::size_t j = 0; j < d_; ++j) {
      weights[j * d_ + j] = root_size;
      root.backward(&weights[j * d_], j + 1);
    }
    folds.arrange(1, position_[0], [](std::size_t) { return 1.0; });
    kernels.estimates.combine(raw.from_row(0), weights.data(), rows, coordinates(0));
    for (std::size_t i = 0; i < d_; ++i) {
      folds.arrange(1, raw[i], Standardised{gradient[i], 0, 1 / position[i].scale});
      for (std::size_t j = 0; j < d_; ++j) weights[j * d_ + i] = root.lower(i, j) / root_size;
    }
    kernels.estimates.combine(raw.from_row(0), weights.data(), rows, score(0));
  }

  bool full_rank() const { return full_rank_; }
  std::size_t dimension() const { return d_; }
  Panel one_and_coordinates(std::size_t row) const { return position_.from_row(row); }
  Panel coordinates(std::size_t row) const { return position_.columns(1, d_, row); }
  Panel score(std::size_t row) const { return score_.from_row(row); }

  // The mean square of s + x in one coordinate, which is E s^2 - 1. It is 0 for a normal density.
  double departure_from_normal() const {
    double sum = 0;
    for (std::size_t j = 0; j < d_; ++j) {
      sum += dot(score_[j], score_[j]) + 2 * dot(score_[j], position_[j + 1]);
    }
    return sum / (folds_.size() * static_cast<double>(d_)) + 1;
  }

  double largest_kurtosis() const {
    std::vector<double> squares(folds_.rows(1));
    double largest = 0;
    for (std::size_t j = 1; j <= d_; ++j) {
      std::transform(position_[j], position_[j] + squares.size(), squares.begin(),
                     [](double x) { return x * x; });
      largest = std::max(largest, dot(squares.data(), squares.data()));
    }
    return largest / folds_.size();
  }

 private:
  double dot(const double* a, const double* b) const {
    return folds_.kernels().dot(a, b, folds_.rows(1));
  }

  const Folds& folds_;
  std::size_t d_;
  Table position_, score_;
  bool full_rank_ = false;
};

}  // namespace antithetic::estimates
