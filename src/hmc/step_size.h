// Tunes the step of a group of Hamiltonian chains during warm-up.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace antithetic {

// Finds the step at which a given share of proposals is rejected. That share grows as the square
// of the step, which sets the gain of this Robbins-Monro recursion.
class StepSize {
 public:
  StepSize(double initial, double target_acceptance)
      : value_(initial), target_rejection_(1 - target_acceptance) {}

  double value() const { return value_; }
  void restart() { seen_ = 0; }

  // Lowers the largest allowed step after an unstable path. Regions of high curvature are too rare
  // to move the mean acceptance rate, so learn() would miss them.
  void back_off() { ceiling_ = 0.8 * value_; }

  void learn(double acceptance, double least, double most) {
    // The ceiling rises again, so it settles at the same height however long warm-up is: where
    // about one iteration in 100 has an unstable path.
    ceiling_ *= 1.002;
    const double change =
        (1 - (1 - acceptance) / target_rejection_) / (std::min(++seen_, 100.0) + 3);
    value_ = std::clamp(std::min(value_ * std::exp(std::max(change, -1.0)), ceiling_), least, most);
    // Far from the target the gain must not decay.
    if (acceptance < 0.1 || 1 - acceptance < 0.01 * target_rejection_) seen_ = std::min(seen_, 5.0);
  }

 private:
  double value_, target_rejection_, seen_ = 0, ceiling_ = std::numeric_limits<double>::infinity();
};

}  // namespace antithetic
