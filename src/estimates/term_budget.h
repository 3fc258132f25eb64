// How many terms to use. The choice rests on sizes and on the draws, never on a clock, so that
// estimates repeat. It also ignores which variables are asked for, so that all methods agree.
#pragma once

#include <algorithm>
#include <cstddef>

#include "scores.h"

namespace antithetic::estimates {

struct TermSizes {
  std::size_t degree = 1, bundle = 1;
};

class TermBudget {
 public:
  TermBudget(const Scores& scores, const Folds& folds)
      : folds_(folds), d_(static_cast<double>(scores.position.size())), cost_(scores.cost) {}

  // Whitening and the terms of degree 1 take time in proportion to the dimension squared.
  bool allows_whitening() const {
    return folds_.size() / 2 >= rows_for_each_term * d_ && linear_time() <= budget(1);
  }

  // Near a normal density each degree cuts the variance many times, and is worth nearly the time
  // of the sampling. Elsewhere it gains little, and in heavy tails high powers may have no mean.
  // Degree 4 would gain more still, but it leaves so little outside the far tails that its errors
  // cannot be estimated.
  TermSizes choose(double departure_from_normal, double kurtosis) const {
    const double share = departure_from_normal < 0.25 ? 0.6 : 0.15;
    const std::size_t top = kurtosis < 10 ? 3 : 2;
    TermSizes sizes;
    for (std::size_t degree = 2; degree <= top; ++degree) {
      // From the largest bundle down, until there are enough rows.
      for (std::size_t bundle = folds_.k(); bundle > 0; --bundle) {
        if (folds_.k() % bundle != 0) continue;
        const double rows = folds_.size() / 2 / static_cast<double>(bundle) / terms(degree);
        if (rows < rows_for_each_term || time(degree, bundle) > budget(share)) continue;
        sizes = {degree, bundle};
        break;
      }
    }
    return sizes;
  }

 private:
  static constexpr double rows_for_each_term = 5;
  // Multiplications and additions in a nanosecond: a little under one core's rate with AVX2.
  static constexpr double rate = 25;

  // Times are in nanoseconds for each draw. A plain summary takes about 20 for each variable.
  double budget(double share) const { return std::max(share * cost_, 20 * d_); }
  double linear_time() const { return 7 * d_ * d_ / rate; }
  double time(std::size_t degree, std::size_t bundle) const {
    return linear_time() + fit_time(2, 1) + fit_time(degree, bundle);
  }

  // Computing the terms, their products with each other and with 2 d estimands, and two factors.
  double fit_time(std::size_t degree, std::size_t bundle) const {
    const double m = terms(degree);
    const double products = m * (m / 2 + 4 * d_) / static_cast<double>(bundle);
    return (8 * m + products + m * m * m / folds_.size()) / rate;
  }

  double terms(std::size_t degree) const {
    double count = 1;
    for (std::size_t g = 1; g <= degree; ++g) count *= 1 + d_ / static_cast<double>(g);
    return count;
  }

  const Folds& folds_;
  double d_, cost_;
};

}  // namespace antithetic::estimates
