// What the three parts of a regression's posterior hand each other, for one pack of chains. A name
// `by_x` is the log density's derivative with respect to x.
#pragma once

#include <algorithm>
#include <cstddef>

#include "hmc/points.h"
#include "model.h"

namespace antithetic {

// Where value i of one chain lies in a pack.
constexpr std::size_t slot(std::size_t i, std::size_t chain = 0) { return i * pack_size + chain; }

// The parameters that have a prior, or the derivatives by them.
struct Parameters {
  explicit Parameters(const RegressionModel& model)
      : sd(slot(model.scales.size())),
        log_complement(slot(model.table.correlations.size)),
        v(slot(model.p)) {}

  Aligned sd;
  Aligned log_complement;  // log(1 - r^2), for each partial correlation r
  Aligned v;               // the coefficients, in the model's basis
};

// The sums that one thread builds. They lie in one array, so that a block's are added in one pass.
class Sums {
 public:
  explicit Sums(const RegressionModel& model)
      : first_shared_(slot(model.n_owned)),
        value_(slot(model.first_beta + model.p)),
        by_ratio_(value_ + slot(2 + model.n_dispersions)),
        by_root_(by_ratio_ + slot(model.scales.size())),
        end_(by_root_ + slot(model.n_roots)),
        all_(end_),
        scratch_(Pass::scratch_size(widest_factor(model))) {}

  double* by_coefficient() { return all_.data(); }
  double* value() { return all_.data() + value_; }
  // `dispersion` is as in LikelihoodPart.
  double* by_log_dispersion(std::size_t dispersion) { return value() + slot(1 + dispersion); }
  double* by_ratio() { return all_.data() + by_ratio_; }
  double* by_root() { return all_.data() + by_root_; }
  double* scratch() { return scratch_.data(); }

  // All but the effects that belong to one block of rows.
  double* shared() { return all_.data() + first_shared_; }
  std::size_t n_shared() const { return end_ - first_shared_; }
  void clear_shared() { std::fill_n(shared(), n_shared(), 0.0); }

 private:
  static std::size_t widest_factor(const RegressionModel& model) {
    std::size_t q = 0;
    for (const GroupingFactor& factor : model.factors) q = std::max(q, factor.q);
    return q;
  }

  std::size_t first_shared_, value_, by_ratio_, by_root_, end_;
  Aligned all_, scratch_;
};

}  // namespace antithetic
