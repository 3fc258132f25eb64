// Draws arranged for cross-fitting. Each chain is cut into an early and a late half, the two folds.
// Coefficients fitted on one fold correct the other, so that overfitting shows in the error.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "autocovariance.h"
#include "kernels/aligned.h"
#include "kernels/kernels.h"

namespace antithetic::estimates {

// A matrix of zeros, stored column by column.
class Table {
 public:
  // The odd number of cache lines in a stride keeps the columns from evicting each other.
  Table(std::size_t rows, std::size_t count)
      : stride_(rows + row_multiple / 2), count_(count), values_(stride_ * count) {}

  std::size_t count() const { return count_; }
  double* operator[](std::size_t column) const { return values_.data() + column * stride_; }
  Panel columns(std::size_t first, std::size_t count, std::size_t first_row = 0) const {
    return {(*this)[first] + first_row, stride_, count};
  }
  Panel from_row(std::size_t row) const { return columns(0, count_, row); }

 private:
  std::size_t stride_, count_;
  Aligned values_;
};

struct Average {
  double value, error;
  // The excess kurtosis of the values over their number. It is near 0 for normal values, and near
  // 1 / m when m outliers make up the variance.
  double outlier_share = 0;
};

// A column holds fold 0 and then fold 1. A fold holds one run of width() rows for each bundle of
// chains, and a row holds the sum over the bundle's chains at one iteration. With a bundle of 1
// the rows are single draws, and with a bundle of k they are the groups' sums.
class Folds {
 public:
  Folds(std::size_t size, std::size_t n, std::size_t k, const Kernels& kernels)
      : n_(n),
        k_(k),
        chains_(size / n),
        width_((n - n / 2 + row_multiple - 1) / row_multiple * row_multiple),
        kernels_(kernels),
        ones_(size / k, 1),
        series_(size / k),
        squares_(size / k) {}

  const Kernels& kernels() const { return kernels_; }
  std::size_t k() const { return k_; }
  std::size_t draws() const { return n_ * chains_; }
  double size() const { return static_cast<double>(draws()); }
  std::size_t width() const { return width_; }
  std::size_t fold_rows(std::size_t bundle) const { return chains_ / bundle * width_; }
  std::size_t rows(std::size_t bundle) const { return 2 * fold_rows(bundle); }

  // Writes the bundles' sums of f(draw) to a column.
  template <class F>
  void arrange(std::size_t bundle, double* column, const F& f) const {
    std::fill_n(column, rows(bundle), 0.0);
    each_half(bundle, [&](std::size_t row, std::size_t draw, std::size_t length) {
      for (std::size_t i = 0; i < length; ++i) column[row + i] += f(draw + i);
    });
  }

  // Copies a column of single draws back into the draws' own order.
  void restore(const double* column, double* out) const {
    each_half(1, [&](std::size_t row, std::size_t draw, std::size_t length) {
      std::copy_n(column + row, length, out + draw);
    });
  }

  // The mean for each draw of `sums - control`, two columns of the groups' sums, and its standard
  // error. `control` may be null.
  Average average(const double* sums, const double* control = nullptr) const {
    for (std::size_t group = 0; group < chains_ / k_; ++group) {
      const auto copy = [&](std::size_t row, std::size_t first, std::size_t last) {
        double* out = &series_[group * n_];
        if (control == nullptr) {
          std::copy_n(sums + row, last - first, out + first);
        } else {
          std::transform(sums + row, sums + row + last - first, control + row, out + first,
                         std::minus<>());
        }
      };
      copy(group * width_, 0, n_ / 2);
      copy(fold_rows(k_) + group * width_, n_ / 2, n_);
    }
    const std::size_t count = series_.size();
    const auto length = static_cast<double>(count);
    const double mean = kernels_.dot(series_.data(), ones_.data(), count) / length;
    for (std::size_t i = 0; i < count; ++i) {
      series_[i] -= mean;
      squares_[i] = series_[i] * series_[i];
    }
    const double second = kernels_.dot(series_.data(), series_.data(), count);
    const double fourth = kernels_.dot(squares_.data(), squares_.data(), count);
    const double share = fourth > 0 ? fourth / (second * second) - 3 / length : 0;
    const double variance = long_run_variance(series_, n_, kernels_).variance;
    return {mean * length / size(), std::sqrt(variance * length) / size(), std::max(share, 0.0)};
  }

 private:
  template <class F>
  void each_half(std::size_t bundle, const F& visit) const {
    for (std::size_t chain = 0; chain < chains_; ++chain) {
      const std::size_t row = chain / bundle * width_;
      visit(row, chain * n_, n_ / 2);
      visit(fold_rows(bundle) + row, chain * n_ + n_ / 2, n_ - n_ / 2);
    }
  }

  std::size_t n_, k_, chains_, width_;
  const Kernels& kernels_;
  std::vector<double> ones_;
  mutable std::vector<double> series_, squares_;  // scratch for average()
};

}  // namespace antithetic::estimates
