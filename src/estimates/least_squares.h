// Least squares by the normal equations.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

#include "best_average.h"

namespace antithetic::estimates {

// a'b over `rows` rows, in blocks that stay in the cache.
inline std::vector<double> cross_products(Panel a, Panel b, std::size_t rows,
                                          const Kernels& kernels) {
  constexpr std::size_t block = 512;
  std::vector<double> out(a.count * b.count);
  for (std::size_t row = 0; row < rows; row += block) {
    kernels.estimates.add_cross_products({a.data + row, a.stride, a.count},
                                         {b.data + row, b.stride, b.count},
                                         std::min(block, rows - row), out.data());
  }
  return out;
}

// Factors X'X = L L'. A column of X that adds nothing to those before it is dropped, and gets a
// coefficient of 0. The leading part of L factors the leading columns, so nested fits share it.
class Cholesky {
 public:
  // `gram` holds the upper triangle. It ends up with L' there and L below.
  Cholesky(std::vector<double> gram, std::size_t size, const Kernels& kernels)
      : size_(size), factor_(std::move(gram)), inverse_(size), kernels_(kernels) {
    const double negligible = 1e-20 * factor_[0];
    for (std::size_t j = 0; j < size_; ++j) {
      double* row = &factor_[j * size_];
      forward(row, j);
      const double pivot = row[j] - kernels_.dot(row, row, j);
      const bool kept = pivot > std::max(1e-11 * row[j], negligible);
      row[j] = kept ? std::sqrt(pivot) : 0;
      inverse_[j] = kept ? 1 / row[j] : 0;
      for (std::size_t i = 0; i < j; ++i) factor_[i * size_ + j] = row[i];
    }
  }

  bool full_rank() const { return std::count(inverse_.begin(), inverse_.end(), 0.0) == 0; }
  double lower(std::size_t i, std::size_t j) const { return i < j ? 0 : factor_[i * size_ + j]; }

  // Solve L z = b and L' z = b in place, for the first `count` columns.
  void forward(double* b, std::size_t count) const {
    for (std::size_t i = 0; i < count; ++i) {
      b[i] = (b[i] - kernels_.dot(&factor_[i * size_], b, i)) * inverse_[i];
    }
  }
  void backward(double* b, std::size_t count) const {
    for (std::size_t i = count; i-- > 0;) {
      const double* beyond = factor_.data() + i * size_ + i + 1;
      b[i] = (b[i] - kernels_.dot(beyond, b + i + 1, count - i - 1)) * inverse_[i];
    }
  }

  // The coefficients of the first `count` columns, given forward()'s result. The first column is
  // the intercept's. Its coefficient is set to 0, since it is no part of a control variate.
  void slopes(const double* halfway, std::size_t count, double* out) const {
    std::copy_n(halfway, count, out);
    backward(out, count);
    out[0] = 0;
  }

 private:
  std::size_t size_;
  std::vector<double> factor_, inverse_;
  const Kernels& kernels_;
};

// A cross-fitted regression on a few terms. `table` holds the groups' sums of the terms, then
// those of the estimands.
class SmallRegression {
 public:
  SmallRegression(const Folds& folds, const Table& table)
      : folds_(folds), table_(table), factors_{factor(0), factor(1)} {}

  // Offers `best` the estimand in `column`, corrected by each of several leading sets of terms.
  void offer(std::size_t column, std::initializer_list<std::size_t> counts,
             BestAverage& best) const {
    const std::size_t rows = folds_.fold_rows(folds_.k());
    const Table control(2 * rows, 1);
    for (const std::size_t count : counts) {
      std::vector<double> halfway(count), slopes(count);
      for (std::size_t fold = 0; fold < 2; ++fold) {
        const Cholesky& other = factors_[1 - fold];
        for (std::size_t j = 0; j < count; ++j) halfway[j] = other.lower(column, j);
        other.slopes(halfway.data(), count, slopes.data());
        folds_.kernels().estimates.combine(table_.columns(0, count, fold * rows), slopes.data(),
                                           rows, control.from_row(fold * rows));
      }
      best.offer(folds_.average(table_[column], control[0]));
    }
  }

 private:
  Cholesky factor(std::size_t fold) const {
    const std::size_t rows = folds_.fold_rows(folds_.k());
    const Panel all = table_.from_row(fold * rows);
    return {cross_products(all, all, rows, folds_.kernels()), all.count, folds_.kernels()};
  }

  const Folds& folds_;
  const Table& table_;
  std::array<Cholesky, 2> factors_;
};

}  // namespace antithetic::estimates
