// The nonlinear changes of coordinates that warm-up may learn. From the sampler's coordinates to
// the model's, the tails come first and then the funnels.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "funnels.h"
#include "scale_map.h"

namespace antithetic {

// Shortens the long tail of a coordinate x such as the log of an sd that may be near 0. The chains
// move in theta, where x = origin + sign log(sd(theta)).
struct Tail {
  std::size_t coordinate;
  double origin, sign, resolution;

  // The last two are by theta.
  struct Local {
    double x, slope, log_slope_slope;
    double by_theta(double by_x) const { return by_x * slope + log_slope_slope; }
  };

  Local at(double theta) const {
    const ScaleMap::Value scale = ScaleMap{1, resolution}.at(theta);
    return {origin + sign * std::log(scale.sd), sign * scale.log_sd_slope,
            scale.log_jacobian_slope - scale.log_sd_slope};
  }

  // Both take a value of the coordinate and its gradient, in place.
  void to_sampler(double& value, double& gradient) const {
    value = ScaleMap{1, resolution}.theta(std::exp(sign * (value - origin)));
    gradient = at(value).by_theta(gradient);
  }

  void to_model(double& value, double& gradient) const {
    const Local local = at(value);
    value = local.x;
    gradient = (gradient - local.log_slope_slope) / local.slope;
  }
};

struct Reshaping {
  std::vector<Tail> tails;
  Funnels funnels;

  bool empty() const { return tails.empty() && funnels.empty(); }

  // Both take a point and its gradient, in place.
  void to_model(Strided point, Strided gradient) const {
    for (const Tail& tail : tails) tail.to_model(point[tail.coordinate], gradient[tail.coordinate]);
    for (const Funnel& funnel : funnels) funnel.to_model(point, gradient);
  }

  void to_sampler(Strided point, Strided gradient) const {
    for (auto funnel = funnels.rbegin(); funnel != funnels.rend(); ++funnel) {
      funnel->to_sampler(point, gradient);
    }
    for (const Tail& tail : tails) {
      tail.to_sampler(point[tail.coordinate], gradient[tail.coordinate]);
    }
  }
};

}  // namespace antithetic
