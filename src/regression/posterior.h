// A regression's log posterior and gradient in the sampler's coordinates.
#pragma once

#include <antithetic/team.h>

#include <cstddef>
#include <vector>

#include "hmc/target.h"
#include "model.h"

namespace antithetic {

// It works on one pack of chains at a time. A name `by_x` is the log density's derivative with
// respect to x.
class RegressionPosterior final : public Target {
 public:
  // With a `team`, its threads share out the blocks of rows.
  RegressionPosterior(const RegressionModel& model, const Kernels& kernels, Team* team);

  std::size_t dimension() const override { return model_.dimension(); }
  std::size_t n_scores() const override { return model_.n_theta() + model_.p; }
  std::size_t n_variables() const override { return n_scores() + model_.reported_effects.size(); }
  bool has_edges() const override { return false; }
  void work_on(Worker& worker) override { worker_ = &worker; }

  void evaluate(const Points& x, Points& gradient, double* log_density) override;
  void report(const Points& x, Points& variables) override;
  void score(const Points& x, const Points& gradient, Points& position, Points& score) override;

 private:
  // The sums that one thread builds lie in one array, eight values each, from these positions on.
  // The derivatives by the coefficients come first.
  struct Layout {
    std::size_t value, by_log_dispersion, by_ratio, by_root, end;
  };
  struct Workspace {
    Aligned sums, scratch;
  };

  void load(const Points& x, std::size_t pack, bool with_value);
  void load_variances(std::size_t chain);
  void evaluate_block(std::size_t block, Workspace& workspace);
  void fixed_backward(const double* by_v, double* by_ratio) const;
  void variances_backward(std::size_t chain);
  void shared_effects_forward();
  void add_blocks();
  void report_variances(std::size_t chain, double* out) const;
  Pass pass(Workspace& workspace) const;
  const double* root(const GroupingFactor& factor) const;
  template <class Task>
  void on_blocks(const Task& task);

  const RegressionModel& model_;
  const Kernels& kernels_;
  Team* team_;
  Worker* worker_ = nullptr;
  Layout layout_;
  Workspace total_;
  std::vector<Workspace> workspaces_;  // one for each thread
  std::vector<Aligned> block_sums_;

  // The pack in hand.
  const double* x_ = nullptr;
  double* gradient_ = nullptr;
  std::size_t chains_ = 0;
  bool with_value_ = false;
  std::vector<Scale::Value> scales_;
  Aligned dispersion_, ratios_, partial_correlations_, roots_;
  Aligned fixed_scale_, log_scale_slope_, v_, by_v_, prior_gradient_, coefficients_, pulls_;
};

}  // namespace antithetic
