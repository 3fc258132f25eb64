// A prior that the user adds to a model.
#pragma once

#include <antithetic/model.h>

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace antithetic {

// Another density times independent normal priors. A precision of 0 is a flat prior.
class DensityWithPrior final : public Density {
 public:
  DensityWithPrior(std::unique_ptr<Density> density, std::vector<double> mean,
                   std::vector<double> precision)
      : density_(std::move(density)), mean_(std::move(mean)), precision_(std::move(precision)) {}
  std::size_t n_state() const override { return mean_.size(); }
  std::unique_ptr<Density> clone() const override {
    return std::make_unique<DensityWithPrior>(density_->clone(), mean_, precision_);
  }

  void evaluate(Batch& points, double* gradient, double* log_density) override {
    density_->evaluate(points, gradient, log_density);
    const std::size_t d = n_state();
    for (std::size_t j = 0; j < points.size; ++j) {
      for (std::size_t i = 0; i < d; ++i) {
        const double distance = points.x[j * d + i] - mean_[i], slope = -precision_[i] * distance;
        if (gradient != nullptr) gradient[j * d + i] += slope;
        if (log_density != nullptr) log_density[j] += slope * distance / 2;
      }
    }
  }

 private:
  std::unique_ptr<Density> density_;
  std::vector<double> mean_, precision_;
};

}  // namespace antithetic
