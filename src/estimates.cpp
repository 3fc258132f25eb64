// Estimates from draws that are sorted by group, chain and iteration. Coupled chains are not
// independent, so errors come from the series of each group's means across its chains.
#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "autocovariance.h"
#include "glue.h"
#include "ranks.h"

namespace {

using namespace antithetic;

// Shorter chains say nothing about their autocorrelation.
constexpr std::size_t least_iterations = 10;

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
  double size() const { return static_cast<double>(centred_.size()); }
  double sd() const {
    return unit_ * std::sqrt(kernels_.dot(centred_.data(), centred_.data(), centred_.size()) /
                             (size() - 1));
  }

  // Both are per draw, so their ratio is S_k: Craiu and Meng (2005), eq. 2.6.
  LongRun uncoupled() const { return long_run_variance(centred_, n_, kernels_); }
  LongRun coupled() {
    std::fill(means_.begin(), means_.end(), 0.0);
    for (std::size_t chain = 0; chain * n_ < centred_.size(); ++chain) {
      double* sums = &means_[chain / k_ * n_];
      for (std::size_t i = 0; i < n_; ++i) sums[i] += centred_[chain * n_ + i];
    }
    const LongRun of_sums = long_run_variance(means_, n_, kernels_);
    return {of_sums.variance / static_cast<double>(k_), of_sums.relative_error};
  }

  double error(const LongRun& per_draw) const {
    return moves() ? unit_ * std::sqrt(per_draw.variance / size()) : NA_REAL;
  }

 private:
  std::size_t n_, k_;
  const Kernels& kernels_;
  std::vector<double> centred_, means_;
  double unit_ = 0;
};

// The rows of the result, named in R/summary.R. Quantiles follow, then their errors.
enum Statistic { mean, sd, mcse, uncoupled_mcse, vrf, vrf_se, rhat, mcse_sd, first_quantile };

void estimate_mean(Estimator& estimator, double* out) {
  const LongRun coupled = estimator.coupled(), uncoupled = estimator.uncoupled();
  out[mcse] = estimator.error(coupled);
  out[uncoupled_mcse] = estimator.error(uncoupled);
  out[vrf] = coupled.variance / uncoupled.variance;
  out[vrf_se] = out[vrf] * std::hypot(coupled.relative_error, uncoupled.relative_error);
}

// The delta method for the sd. A quantile's error is that of the share of draws below it, carried
// through the quantile function.
void estimate_other_errors(Estimator& estimator, const double* x, const Ranks& ranks,
                           const std::vector<double>& probs, double* out) {
  estimator.load(x, [&](double value) { return std::pow((value - out[mean]) / out[sd], 2); });
  out[mcse_sd] = estimator.error(estimator.coupled()) * out[sd] / 2;
  for (std::size_t q = 0; q < probs.size(); ++q) {
    estimator.load(x, [&](double value) { return value <= out[first_quantile + q] ? 1.0 : 0.0; });
    if (!estimator.moves()) continue;
    const double error = estimator.error(estimator.coupled());
    const double reach = std::max(2 * error, 2 / estimator.size());
    const double low = std::max(probs[q] - reach, 0.0), high = std::min(probs[q] + reach, 1.0);
    out[first_quantile + probs.size() + q] =
        error * (ranks.quantile(high) - ranks.quantile(low)) / (high - low);
  }
}

}  // namespace

// One column for each variable; NA for whatever cannot be estimated or was not asked for.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_estimates(const Rcpp::List& variables, int iterations, int k,
                                  const std::vector<double>& probs, bool with_ranks,
                                  bool with_other_errors, const std::string& simd) {
  const Kernels kernels = kernels_for(simd);
  const auto n = static_cast<std::size_t>(iterations);
  const auto size = static_cast<std::size_t>(Rf_xlength(variables[0]));
  Rcpp::NumericMatrix result(static_cast<int>(first_quantile + 2 * probs.size()),
                             static_cast<int>(variables.size()));
  result.fill(NA_REAL);
  Estimator estimator(size, n, static_cast<std::size_t>(k), kernels);
  std::optional<Ranks> ranks;
  if (with_ranks) ranks.emplace(size, kernels);

  for (int v = 0; v < result.ncol(); ++v) {
    check_interrupt();
    const double* x = REAL(variables[v]);
    double* out = &result(0, v);
    const double average = estimator.load(x, [](double value) { return value; });
    if (!std::isfinite(average)) continue;
    out[mean] = average;
    if (size > 1) out[sd] = estimator.sd();
    const bool informative = estimator.moves() && n >= least_iterations;
    if (informative) estimate_mean(estimator, out);
    if (!ranks) continue;
    ranks->sort(x, average);
    for (std::size_t q = 0; q < probs.size(); ++q) {
      out[first_quantile + q] = ranks->quantile(probs[q]);
    }
    if (informative) out[rhat] = ranks->rhat(n);
    if (informative && with_other_errors) estimate_other_errors(estimator, x, *ranks, probs, out);
  }
  return result;
}

// The largest plain split R-hat: a screen cheap enough to follow every fit.
// [[Rcpp::export(rng = false)]]
double cpp_worst_rhat(const Rcpp::List& variables, int iterations) {
  const auto n = static_cast<std::size_t>(iterations);
  double worst = 1;
  if (n < least_iterations) return worst;
  for (SEXP x : variables) {
    worst = std::fmax(worst, split_rhat(REAL(x), static_cast<std::size_t>(Rf_xlength(x)), n));
  }
  return worst;
}
