// The truncated normal law, accurate however far its interval lies in the tail.
#pragma once

#include <antithetic/normal.h>

#include <algorithm>
#include <cmath>

namespace antithetic {

// N(mean, sd^2) on [lower, upper], by inversion: Craiu and Meng (2005), eq. 2.9.
class TruncatedNormal {
 public:
  TruncatedNormal() = default;
  // An interval below the mean is drawn as the mirror image of the one above it.
  TruncatedNormal(double mean, double sd, double lower, double upper)
      : mean_(mean), lower_(lower), upper_(upper), width_((upper - lower) / sd) {
    const bool mirrored = upper <= mean;
    scale_ = mirrored ? -sd : sd;
    edge_ = mirrored ? upper : lower;
    a_ = (edge_ - mean) / scale_;
    const double b = ((mirrored ? lower : upper) - mean) / scale_;
    if (width_ < 1e-6 && a_ < 1e100) {
      region_ = Region::narrow;
    } else if (a_ > 4) {
      region_ = Region::far;
      mass_ = std::isinf(b) ? 1 : -std::expm1(-tail_exponent(std::min(a_, 1e300), width_));
    } else {
      // Work with upper-tail probabilities above the mean, where they keep their precision.
      sign_ = a_ >= 0 ? -1 : 1;
      start_ = normal_cdf(sign_ * a_);
      mass_ = normal_cdf(sign_ * b) - start_;
    }
  }

  // Between these two calls the kernel inverts Phi for a whole block.
  double probability(double u) const {
    return region_ == Region::central ? std::clamp(start_ + u * mass_, 1e-300, 1 - 0x1p-53) : 0.5;
  }
  double value(double u, double quantile) const {
    const double x =
        region_ == Region::central ? mean_ + scale_ * sign_ * quantile : edge_ + scale_ * excess(u);
    return std::clamp(x, lower_, upper_);
  }

 private:
  enum class Region { central, far, narrow };

  double excess(double u) const {
    if (region_ == Region::far) return tail_excess(std::min(a_, 1e300), -std::log1p(-u * mass_));
    // Over so short a range the log density is a straight line.
    const double decay = (a_ + width_ / 2) * width_;
    return width_ * (std::abs(decay) < 1e-16 ? u : -std::log1p(u * std::expm1(-decay)) / decay);
  }

  Region region_ = Region::central;
  double mean_ = 0, lower_ = 0, upper_ = 0, width_ = 0, scale_ = 1, edge_ = 0, a_ = 0;
  double sign_ = 1, start_ = 0, mass_ = 1;
};

}  // namespace antithetic
