// Presents a Density, which takes its points one after another, to the Hamiltonian driver.
#pragma once

#include <antithetic/model.h>

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "target.h"

namespace antithetic {

class DensityTarget : public Target {
 public:
  explicit DensityTarget(std::unique_ptr<Density> density) : density_(std::move(density)) {}

  std::size_t dimension() const override { return density_->n_state(); }
  std::size_t failing_chain() const override { return batch_.row; }

  void evaluate(const Points& x, Points& gradient, double* log_density) override {
    const std::size_t d = x.dimension(), k = x.chains();
    points_.resize(d * k);
    gradients_.resize(d * k);
    for (std::size_t j = 0; j < k; ++j) x.get(j, &points_[j * d]);
    batch_ = Batch{points_.data(), k};
    density_->evaluate(batch_, gradients_.data(), log_density);
    for (std::size_t j = 0; j < k; ++j) gradient.set(j, &gradients_[j * d]);
  }

 private:
  std::unique_ptr<Density> density_;
  std::vector<double> points_, gradients_;
  Batch batch_;
};

}  // namespace antithetic
