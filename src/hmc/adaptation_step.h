// Warm-up's strategy for the step: its size, and whether to shorten it for a rough path.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "chains.h"

namespace antithetic {

// Finds the step at which a given share of first tries is rejected. That share grows as the square
// of the step, which sets the gain of this Robbins-Monro recursion.
class StepStrategy {
 public:
  // Enough for a place where the posterior is 27 times narrower than usual.
  static constexpr std::size_t most_refinements = 3;

  StepStrategy(double target_acceptance, std::size_t chains)
      : final_rejection_(1 - target_acceptance), chains_(static_cast<double>(chains)) {}

  void restart() { seen_ = 0; }

  // `done` is the share of warm-up that is over. The coupling, which needs few rejections, does not
  // matter early on, so the steps are then longer.
  double learn(double step, const Outcome& outcome, bool refined, double done) {
    const double early = std::max(final_rejection_, std::min(3 * final_rejection_, 0.12));
    const double target = done < 0.5 ? early : final_rejection_;
    if (refined) {
      paths_ += chains_;
      futile_ += outcome.futile;
    }
    // A path that crosses the edge of the support is rejected at any step, so it says nothing.
    const double paths = std::max(chains_ - outcome.outside, 1.0);
    const double rejection = 1 - outcome.acceptance / paths;
    const double change = (1 - rejection / target) / (std::min(++seen_, 100.0) + 3);
    // Far from the target the gain must not decay.
    if (rejection > 0.9 || rejection < 0.01 * target) seen_ = std::min(seen_, 5.0);
    return step * std::exp(std::max(change, -1.0));
  }

  // Shorter steps do not help at an edge or a jump in the density, and cost much.
  std::size_t refinements() const { return futile_ > 10 + 0.02 * paths_ ? 0 : most_refinements; }
  void forget_refinements() { paths_ = futile_ = 0; }

 private:
  double final_rejection_, chains_;
  double seen_ = 0, paths_ = 0, futile_ = 0;
};

}  // namespace antithetic
