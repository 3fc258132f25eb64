// Warm-up's strategy for the path: its kind and its lengths.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "tuning.h"

namespace antithetic {

// After a path of pi / 2 a standard normal has forgotten its start. Straight steps stop a little
// short, which costs no effective draws per gradient, and one step often spans it.
inline double unit_path(bool orbits) { return orbits ? 1.5 : 1.3; }

class PathStrategy {
 public:
  static constexpr double most_steps = 128;

  // `given` is the user's length, or NaN.
  explicit PathStrategy(double given) : given_(given) {}

  // The mean length suits the posterior's `widest` sd, and the shortest an sd of 1.
  void learn(double widest, Tuning& tuning) const {
    tuning.shortest = std::isnan(given_) ? unit_path(tuning.orbits) : given_;
    tuning.path = std::isnan(given_) ? tuning.shortest * widest : given_;
  }

  // Early in warm-up the metric is poor and whole paths would be dear. The gradients teach a better
  // one without them. `done` is the share of warm-up that is over.
  static Path in_warm_up(const Tuning& tuning, double uniform, double done) {
    const double most = 8 + (most_steps - 8) * done * done;
    const double steps = std::clamp(std::round(tuning.length(uniform) / tuning.step), 1.0, most);
    return {tuning.step, static_cast<std::size_t>(steps), tuning.orbits};
  }

  // Bounds the work of an iteration, as NUTS's greatest tree depth does.
  void freeze(Tuning& tuning) const {
    if (!std::isnan(given_)) return;
    tuning.path = std::max(std::min(tuning.path, most_steps * tuning.step), tuning.shortest);
  }

 private:
  double given_;
};

}  // namespace antithetic
