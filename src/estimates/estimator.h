// Estimates from draws that are sorted by group, chain and iteration. Coupled chains are not
// independent, so errors come from the series of each group's means across its chains.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "autocovariance.h"
#include "hidden_errors.h"
#include "ranks.h"

namespace antithetic::estimates {

// Shorter chains are too short to estimate their autocorrelation.
inline constexpr std::size_t least_iterations = 10;
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

class Estimator {
 public:
  Estimator(std::size_t size, std::size_t n, std::size_t k, const Kernels& kernels)
      : n_(n), k_(k), kernels_(kernels), centred_(size), means_(size / k) {}

  // Takes f(x) as the estimand, and returns its mean. Values are held relative to the largest,
  // so that their squares neither overflow nor vanish.
  template <class F>
  double load(const double* x, const F& f) {
    const double origin = f(x[0]);
    double sum = 0;
    unit_ = 0;
    for (std::size_t i = 0; i < centred_.size(); ++i) {
      centred_[i] = f(x[i]) - origin;
      sum += centred_[i];
      unit_ = std::max(unit_, std::abs(centred_[i]));
    }
    const double mean = sum / size(), scale = moves() ? 1 / unit_ : 0;
    for (double& value : centred_) value = (value - mean) * scale;
    return origin + mean;
  }

  bool moves() const { return unit_ > 1e-300; }
  std::size_t draws() const { return centred_.size(); }
  std::size_t iterations() const { return n_; }
  bool has_long_chains() const { return n_ >= least_iterations; }
  // Groups are independent, so two or more give an error however short they are.
  bool has_errors() const { return has_long_chains() || draws() > n_ * k_; }
  double size() const { return static_cast<double>(centred_.size()); }
  double sd() const {
    return unit_ * std::sqrt(kernels_.dot(centred_.data(), centred_.data(), centred_.size()) /
                             (size() - 1));
  }

  // Both are per draw, so their ratio is S_k: Craiu and Meng (2005), eq. 2.6.
  LongRun uncoupled() const { return variance_of(centred_); }
  LongRun coupled() {
    std::fill(means_.begin(), means_.end(), 0.0);
    for (std::size_t chain = 0; chain * n_ < centred_.size(); ++chain) {
      double* sums = &means_[chain / k_ * n_];
      for (std::size_t i = 0; i < n_; ++i) sums[i] += centred_[chain * n_ + i];
    }
    const LongRun of_sums = variance_of(means_);
    double variance = of_sums.variance / static_cast<double>(k_);
    variance += static_cast<double>(n_) * variance_of_levels(centred_, n_, k_);
    // Stratified chains can hide the error of a variable that jumps. Every iteration may have the
    // same number of chains above the jump, and so the same error. The total is therefore taken to
    // be known to no better than a few jumps, as in R/draws-replicate-errors.R.
    const auto floor_for = [&](double jump) { return 3 * jump * jump / size(); };
    if (variance < floor_for(2)) variance = std::max(variance, floor_for(jump_in(centred_)));
    return {variance, of_sums.relative_error};
  }

  double error(const LongRun& per_draw) const {
    return moves() ? unit_ * std::sqrt(per_draw.variance / size()) : unknown;
  }

 private:
  LongRun variance_of(const std::vector<double>& series) const {
    return has_long_chains() ? long_run_variance(series, n_, kernels_)
                             : variance_between(series, n_);
  }

  std::size_t n_, k_;
  const Kernels& kernels_;
  std::vector<double> centred_, means_;
  double unit_ = 0;
};

// What is known of one variable.
struct Statistics {
  explicit Statistics(std::size_t probs)
      : quantiles(probs, unknown), quantile_errors(probs, unknown) {}
  double mean = unknown, sd = unknown, plain_sd = unknown, mcse = unknown, uncoupled_mcse = unknown;
  double vrf = unknown, vrf_se = unknown, rhat = unknown, mcse_sd = unknown;
  std::vector<double> quantiles, quantile_errors;
};

inline void estimate_mean(Estimator& estimator, Statistics& out) {
  const LongRun coupled = estimator.coupled(), uncoupled = estimator.uncoupled();
  out.mcse = estimator.error(coupled);
  out.uncoupled_mcse = estimator.error(uncoupled);
  if (uncoupled.variance <= 0) return;
  out.vrf = coupled.variance / uncoupled.variance;
  out.vrf_se = out.vrf * std::hypot(coupled.relative_error, uncoupled.relative_error);
}

// Fills in the errors that are still unknown, which are those of plain estimates. The sd's comes
// from the delta method. A quantile's is the error of the share of draws below it, times the slope
// of the quantile function.
inline void estimate_other_errors(Estimator& estimator, const double* x, const Ranks& ranks,
                                  const std::vector<double>& probs, Statistics& out) {
  if (std::isnan(out.mcse_sd)) {
    estimator.load(x, [mean = out.mean, scale = 1 / out.sd](double value) {
      const double y = (value - mean) * scale;
      return y * y;
    });
    out.mcse_sd = estimator.error(estimator.coupled()) * out.sd / 2;
  }
  for (std::size_t q = 0; q < probs.size(); ++q) {
    if (!std::isnan(out.quantile_errors[q])) continue;
    estimator.load(x, [&](double value) { return value <= out.quantiles[q] ? 1.0 : 0.0; });
    if (!estimator.moves()) continue;
    const double error = estimator.error(estimator.coupled());
    const double reach = std::max(2 * error, 2 / estimator.size());
    const double low = std::max(probs[q] - reach, 0.0), high = std::min(probs[q] + reach, 1.0);
    out.quantile_errors[q] = error * (ranks.quantile(high) - ranks.quantile(low)) / (high - low);
  }
}

}  // namespace antithetic::estimates
