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
// `lean` is the variable's skewness, as far as the average depends on its longer tail.
struct Caution {
  double factor, bias, lean = 0;
};

// The plain average, until a corrected one is clearly better.
class BestAverage {
 public:
  BestAverage(Average plain, Caution caution) : plain_(plain), best_(plain), caution_(caution) {}

  // The margin keeps noise in the two errors from deciding. A correction far beyond them means
  // that its terms do not have mean zero.
  void offer(Average candidate) {
    const double margin = corrected() ? 0.75 : 0.9;
    candidate.error = cautious_error(candidate);
    if (candidate.error < margin * best_.error &&
        std::abs(candidate.value - plain_.value) <= 6 * (plain_.error + candidate.error)) {
      best_ = candidate;
    }
  }

  bool corrected() const { return best_.error < plain_.error; }
  Average get() const { return best_; }

 private:
  // A skewed variable's long tail reaches beyond the last draw, where the fit is worst. That
  // matters only when the terms have cancelled nearly everything else, so it raises the error to at
  // most a seventh of the plain one. The constants are checked in bench/hard-coverage.R.
  double cautious_error(const Average& candidate) const {
    const double share = candidate.outlier_share;
    const double seen = candidate.error * std::sqrt(std::min(1 + 16 * share, caution_.factor));
    const double unseen = seen * (1 + 1.5 * caution_.lean * std::min(50 * share, 1.0));
    const double error = std::max(seen, std::min(unseen, plain_.error / 7));
    return caution_.bias > 0 ? std::hypot(error, caution_.bias) : error;
  }

  Average plain_, best_;
  Caution caution_;
};

}  // namespace antithetic::estimates
