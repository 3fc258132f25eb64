// From the sampler's coordinates to a regression's parameters, and the gradient's way back. The log
// density gains the Jacobian, and the normal prior of the group effects (kernels/effects.h).
#pragma once

#include <cstddef>
#include <vector>

#include "sums.h"

namespace antithetic {

class Coordinates {
 public:
  Coordinates(const RegressionModel& model, const Kernels& kernels);

  // Works out one pack's variances and coefficients, and starts the `total`. `gradient` is where
  // the backward steps will write.
  void load(const Points& x, std::size_t pack, double* gradient, bool with_value, Sums& total);

  // Some levels of a grouping factor. Threads may work on different levels at once.
  void effects_forward(std::size_t factor, std::size_t first, std::size_t count, Sums& sums);
  void effects_backward(std::size_t factor, std::size_t first, std::size_t count, Sums& sums);
  // The factors that no block of rows owns, and the values of their bases.
  void shared_effects_forward(Sums& total);
  void shared_effects_backward(Sums& total);

  // Starts the derivatives `by` the parameters from the `total`, for the prior to add to.
  void gather(Sums& total, Parameters& by) const;
  // Writes the gradient of all but the effects.
  void backward(const Parameters& by, Sums& total);

  // Users' variables: the coefficients and variances, or the effects.
  void report(double* variables) const;
  void report_effects(double* variables) const;
  // Changes a point and its gradient into the coordinates of the control variates.
  void score(double* position, double* score, Sums& total) const;

  std::size_t chains() const { return chains_; }
  bool with_value() const { return with_value_; }
  const Parameters& parameters() const { return parameters_; }
  // `number` is as in LikelihoodPart.
  const double* dispersion(std::size_t number) const { return dispersions_.data() + slot(number); }
  const double* coefficients() const { return coefficients_.data(); }

 private:
  void load_variances(std::size_t chain, double& value);
  void fixed_backward(const double* by_v, double* by_ratio) const;
  void variances_backward(std::size_t chain, const Parameters& by, Sums& total);
  void report_variances(std::size_t chain, double* variables) const;
  Pass pass(Sums& sums);
  BasisProduct product(const Basis& basis) const;

  const RegressionModel& model_;
  const Kernels& kernels_;

  // The pack in hand.
  const double* x_ = nullptr;
  double* gradient_ = nullptr;
  std::size_t chains_ = 0;
  bool with_value_ = false;
  Parameters parameters_;
  std::vector<Scale::Value> scales_;
  Aligned dispersions_, ratios_, partial_correlations_, roots_;
  Aligned fixed_scale_, log_scale_slope_, coefficients_, pulls_;
  Aligned linear_, by_linear_, growth_;  // v before the gaps move it: see gaps.h
};

}  // namespace antithetic
