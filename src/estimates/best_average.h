// Chooses between a plain average and its corrections.
#pragma once

#include <algorithm>
#include <cmath>

#include "folds.h"

namespace antithetic::estimates {

// What the terms leave over lies mostly in the far tails, and a run that has seen little of them
// finds too small a variance. So a corrected average's variance is raised when a few outliers make
// it up, by at most this factor. Its constants were set by simulation: see bench/coverage.R.
inline constexpr double greatest_caution = 3;
inline double caution_for(double departure_from_normal) {
  return std::min(1 + 30 * departure_from_normal, greatest_caution);
}

// `bias` allows for divergent paths. If they crossed an edge of the density, the terms' mean is not
// 0 but about the density at the edge, which the share of such paths measures.
struct Caution {
  double factor, bias;
};

// The plain average, until a corrected one is clearly better.
class BestAverage {
 public:
  BestAverage(Average plain, Caution caution) : plain_(plain), best_(plain), caution_(caution) {}

  // The margin keeps noise in the two errors from deciding. A correction far beyond them means
  // that its terms do not have mean zero.
  void offer(Average candidate) {
    const double margin = corrected() ? 0.75 : 0.9;
    candidate.error *= std::sqrt(std::min(1 + 16 * candidate.outlier_share, caution_.factor));
    if (caution_.bias > 0) candidate.error = std::hypot(candidate.error, caution_.bias);
    if (candidate.error < margin * best_.error &&
        std::abs(candidate.value - plain_.value) <= 6 * (plain_.error + candidate.error)) {
      best_ = candidate;
    }
  }

  bool corrected() const { return best_.error < plain_.error; }
  Average get() const { return best_; }

 private:
  Average plain_, best_;
  Caution caution_;
};

}  // namespace antithetic::estimates
