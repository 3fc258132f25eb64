// Orthonormal directions, from the constant and then each covariate in turn (Gram and Schmidt).
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "covariates.h"
#include "kernels/kernels.h"

namespace antithetic::leading {

class Basis {
 public:
  // At most `most` directions for n variates. Each covariate is multiplied by the variates'
  // `spreads`, if those differ.
  Basis(const Kernels& kernels, std::size_t n, std::size_t most, Values spreads = {})
      : kernels_(kernels), n_(n), most_(most), spreads_(std::move(spreads)) {
    add({0, Values(n, 1)});
  }

  const std::vector<Covariate>& directions() const { return directions_; }
  std::size_t size() const { return directions_.size(); }

  void add(const std::vector<Covariate>& covariates) {
    for (const Covariate& covariate : covariates) {
      if (size() < most_) add(covariate);
    }
  }

  // A covariate that is almost a combination of the earlier ones is left out, since rounding would
  // keep its direction from being orthogonal to theirs.
  void add(Covariate next) {
    if (size() >= most_) return;
    Values& x = next.values;
    const double origin = directions_.empty() ? 0 : x[0];
    for (double& value : x) value -= origin;
    for (std::size_t i = 0; i < spreads_.size(); ++i) x[i] *= spreads_[i];
    const double before = kernels_.dot(x.data(), x.data(), n_);
    for (const Covariate& direction : directions_) take_off(direction.values, x.data());
    const double after = kernels_.dot(x.data(), x.data(), n_);
    if (!(after > 1e-4 * before && after > 1e-200)) return;
    const double scale = 1 / std::sqrt(after);
    for (double& value : x) value *= scale;
    directions_.push_back(std::move(next));
  }

  // Removes the part of x that lies along a direction, and returns its size.
  double take_off(const Values& direction, double* x) const {
    const double along = kernels_.dot(direction.data(), x, n_);
    kernels_.add_multiple(-along, direction.data(), n_, x);
    return along;
  }

  // Adds amounts[j] times direction j to x, for each j.
  void add_along(const Values& amounts, double* x) const {
    for (std::size_t j = 0; j < size(); ++j) {
      kernels_.add_multiple(amounts[j], directions_[j].values.data(), n_, x);
    }
  }

 private:
  const Kernels& kernels_;
  std::size_t n_, most_;
  Values spreads_;
  std::vector<Covariate> directions_;
};

}  // namespace antithetic::leading
