// A regression's log posterior and gradient in the sampler's coordinates, one pack at a time.
#pragma once

#include <antithetic/team.h>

#include <algorithm>
#include <cstddef>

#include "coordinates.h"
#include "hmc/target.h"
#include "likelihood.h"
#include "prior.h"

namespace antithetic {

class RegressionPosterior final : public Target {
 public:
  // With a `team`, its threads share out the blocks of rows.
  RegressionPosterior(const RegressionModel& model, const Kernels& kernels, Team* team)
      : model_(model),
        coordinates_(model, kernels),
        likelihood_(model, kernels, team),
        prior_(model, kernels),
        total_(model),
        by_(model) {}

  std::size_t dimension() const override { return model_.dimension(); }
  std::size_t n_scores() const override { return model_.table.effects.position; }
  std::size_t n_variables() const override {
    return position_column() + (model_.reports_position ? dimension() : 0);
  }
  bool has_edges() const override { return false; }
  void work_on(Worker& worker) override { likelihood_.work_on(worker); }

  void evaluate(const Points& x, Points& gradient, double* log_density) override {
    for (std::size_t pack = 0; pack < x.packs(); ++pack) {
      const std::size_t chains = x.chains_in(pack);
      coordinates_.load(x, pack, gradient.pack(pack), log_density != nullptr, total_);
      coordinates_.shared_effects_forward(total_);
      likelihood_.add(coordinates_, total_);
      coordinates_.shared_effects_backward(total_);
      coordinates_.gather(total_, by_);
      prior_.add(coordinates_.parameters(), chains, total_.value(), by_);
      coordinates_.backward(by_, total_);
      if (log_density != nullptr) std::copy_n(total_.value(), chains, log_density + slot(pack));
    }
  }

  void report(const Points& x, Points& variables) override {
    for (std::size_t pack = 0; pack < x.packs(); ++pack) {
      coordinates_.load(x, pack, nullptr, false, total_);
      coordinates_.report(variables.pack(pack));
      if (model_.reports_position) {
        std::copy_n(x.pack(pack), slot(dimension()),
                    variables.pack(pack) + slot(position_column()));
      }
      if (model_.reported_effects.empty() && !model_.reports_likelihood) continue;
      coordinates_.shared_effects_forward(total_);
      likelihood_.owned_effects_forward(coordinates_);
      coordinates_.report_effects(variables.pack(pack));
      if (!model_.reports_likelihood) continue;
      likelihood_.add_value(coordinates_, total_);
      std::copy_n(total_.value(), pack_size, variables.pack(pack) + slot(position_column() - 1));
    }
  }

  void score(const Points& x, const Points& gradient, Points& position, Points& score) override {
    Target::score(x, gradient, position, score);
    for (std::size_t pack = 0; !model_.scales.empty() && pack < x.packs(); ++pack) {
      // With one pack, report() has just loaded it.
      if (x.packs() > 1) coordinates_.load(x, pack, nullptr, false, total_);
      coordinates_.score(position.pack(pack), score.pack(pack), total_);
    }
  }

  // The log prior density of all parameters but the effects, as it enters the target.
  void log_prior(const Points& x, double* values) {
    for (std::size_t pack = 0; pack < x.packs(); ++pack) {
      coordinates_.load(x, pack, nullptr, true, total_);
      total_.clear_shared();
      prior_.add(coordinates_.parameters(), x.chains_in(pack), total_.value(), by_);
      std::copy_n(total_.value(), x.chains_in(pack), values + slot(pack));
    }
  }

 private:
  std::size_t position_column() const {
    return model_.table.effects.column + model_.reported_effects.size() +
           (model_.reports_likelihood ? 1 : 0);
  }

  const RegressionModel& model_;
  Coordinates coordinates_;
  RowLikelihood likelihood_;
  Prior prior_;
  Sums total_;
  Parameters by_;
};

}  // namespace antithetic
