// A density on bounded parameters x, as a density on unbounded coordinates z.
#pragma once

#include <antithetic/model.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace antithetic {

// x(z) and its slope, and the log of the Jacobian |dx/dz| and its slope.
struct Constrained {
  double x, slope, log_jacobian, log_jacobian_slope;
};

// With one bound, z is the log of the distance from it. With two, z is a logit.
inline Constrained constrain(double z, double lower, double upper) {
  const bool below = std::isfinite(lower), above = std::isfinite(upper);
  if (below && above) {
    // Measuring from the nearer bound keeps the precision there.
    const double odds = std::exp(-std::abs(z)), share = odds / (1 + odds);
    const double distance = (upper - lower) * share;
    return {z < 0 ? lower + distance : upper - distance, distance * (1 - share),
            -std::abs(z) - 2 * std::log1p(odds), std::copysign(1 - 2 * share, -z)};
  }
  if (!below && !above) return {z, 1, 0, 0};
  const double distance = std::exp(z);
  return below ? Constrained{lower + distance, distance, z, 1}
               : Constrained{upper - distance, -distance, z, 1};
}

class BoundedDensity final : public Density {
 public:
  BoundedDensity(std::unique_ptr<Density> density, std::vector<double> lower,
                 std::vector<double> upper)
      : density_(std::move(density)), lower_(std::move(lower)), upper_(std::move(upper)) {}
  std::size_t n_state() const override { return lower_.size(); }
  std::unique_ptr<Density> clone() const override {
    return std::make_unique<BoundedDensity>(density_->clone(), lower_, upper_);
  }

  void evaluate(Batch& points, double* gradient, double* log_density) override {
    constexpr double largest = std::numeric_limits<double>::max();
    const std::size_t d = n_state(), size = points.size * d;
    maps_.resize(size);
    x_.resize(size);
    for (std::size_t i = 0; i < size; ++i) {
      maps_[i] = constrain(points.x[i], lower_[i % d], upper_[i % d]);
      // Where exp() overflows, the infinite slope rejects the point. The user still sees a number.
      x_[i] = std::clamp(maps_[i].x, -largest, largest);
    }
    // The caller's batch is passed on, so that it learns which point failed.
    double* z = std::exchange(points.x, x_.data());
    density_->evaluate(points, gradient, log_density);
    points.x = z;
    for (std::size_t i = 0; i < size; ++i) {
      const Constrained& map = maps_[i];
      if (gradient != nullptr) gradient[i] = gradient[i] * map.slope + map.log_jacobian_slope;
      if (log_density != nullptr) log_density[i / d] += map.log_jacobian;
    }
  }

 private:
  std::unique_ptr<Density> density_;
  std::vector<double> lower_, upper_, x_;
  std::vector<Constrained> maps_;
};

}  // namespace antithetic
