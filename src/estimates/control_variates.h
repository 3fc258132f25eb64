// Replaces plain estimates by ones that subtract terms with mean zero, wherever that is better.
// Two sets of terms compete: all polynomials, shared by the variables, and a few terms in each
// variable's own direction.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "corrected_quantiles.h"
#include "estimator.h"
#include "term_budget.h"

namespace antithetic::estimates {

// Of a variable less its plain mean, over its plain sd.
struct Moments {
  BestAverage first, second;
};

// A corrected mean must lie among the draws, and a corrected sd near the plain one. Terms can
// cancel a variable altogether, and then only rounding is left.
inline void use_moments(const Moments& moments, const Standardised& y, std::size_t size,
                        Statistics& out) {
  const Average first = moments.first.get(), second = moments.second.get();
  const double unit = 1 / y.scale, mean = y.centre + unit * first.value;
  const double rounding =
      1e-12 * unit + 4 * std::numeric_limits<double>::epsilon() * std::abs(mean);
  const bool among = std::any_of(y.x, y.x + size, [&](double x) { return x < mean; }) &&
                     std::any_of(y.x, y.x + size, [&](double x) { return x > mean; });
  if (moments.first.corrected() && among) {
    out.mean = mean;
    out.mcse = std::max(unit * first.error, rounding);
  }
  const double variance = second.value - first.value * first.value;
  if (moments.second.corrected() && variance > 0.25 && variance < 4) {
    const double error = std::hypot(second.error, 2 * first.value * first.error);
    out.sd = unit * std::sqrt(variance);
    out.mcse_sd = std::max(unit * error / (2 * std::sqrt(variance)), rounding);
  }
}

// Estimates at two close probabilities can cross, by less than their errors.
inline void keep_in_order(const std::vector<double>& probs, std::vector<double>& quantiles) {
  std::vector<std::size_t> order(probs.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return probs[a] < probs[b]; });
  std::vector<double> sorted = quantiles;
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t q = 0; q < order.size(); ++q) quantiles[order[q]] = sorted[q];
}

inline void use_quantiles(CorrectedQuantiles& quantiles, const std::vector<double>& probs,
                          Statistics& out) {
  for (std::size_t q = 0; q < probs.size(); ++q) {
    const std::optional<Average> quantile = quantiles.at(probs[q]);
    if (!quantile) continue;
    out.quantiles[q] = quantile->value;
    out.quantile_errors[q] = quantile->error;
  }
  keep_in_order(probs, out.quantiles);
}

class ControlVariates {
 public:
  // Each fold must have enough of the groups' sums to fit a variable's own terms.
  static bool has_enough_draws(std::size_t size, std::size_t n, std::size_t k) {
    return n >= 2 * least_iterations && size / k >= 100 && size >= 500;
  }

  // `tick` is called often, and may throw.
  ControlVariates(const Scores& scores, const Folds& folds, std::function<void()> tick)
      : scores_(scores), folds_(folds), tick_(std::move(tick)) {
    const std::size_t d = scores.position.size();
    for (std::size_t j = 0; j < d && valid_; ++j) {
      tick_();
      position_.push_back(standardise(scores.position[j], folds.draws()));
      valid_ = terms_average_zero(position_[j], scores.gradient[j], d, folds);
    }
    const TermBudget budget(scores, folds);
    if (!valid_ || !budget.allows_whitening()) return;
    const Whitened& draws = whitened_.emplace(position_, scores.gradient, folds);
    if (!draws.full_rank()) return;
    const double departure = draws.departure_from_normal();
    caution_ = caution_for(departure);
    const TermSizes sizes = budget.choose(departure, draws.largest_kurtosis());
    degree_ = sizes.degree;
    potentials_.emplace(draws, folds, std::min<std::size_t>(degree_, 2), tick_);
    if (degree_ > 1) polynomials_.emplace(draws, folds, degree_, sizes.bundle, tick_);
  }
  ControlVariates(const ControlVariates&) = delete;  // its members point to each other

  bool valid() const { return valid_; }
  // 0 if each coordinate is used alone.
  std::size_t degree() const { return degree_; }

  // Corrects the plain estimates in `out`. For each variable v in turn, `sort(v)` must add its
  // plain quantiles and return its ranks, and `finish(v)` is called once it is corrected.
  template <class Sort, class Finish>
  void correct(const std::vector<Standardised>& variables, const std::vector<double>& probs,
               const std::vector<Statistics*>& out, const Sort& sort, const Finish& finish) {
    std::vector<Moments> moments;
    constexpr std::size_t batch = 32;
    for (std::size_t v = 0; v < variables.size(); v += batch) {
      add_moments(&variables[v], std::min(batch, variables.size() - v), moments);
    }
    Directions directions(scores_, position_, potentials_ ? &*potentials_ : nullptr, folds_);
    std::optional<CorrectedQuantiles> quantiles;
    // An indicator is bounded, so its error needs less caution.
    if (!probs.empty()) quantiles.emplace(folds_, Caution{std::sqrt(caution_), scores_.divergent});
    const Table y(folds_.rows(1), 1), sums(folds_.rows(folds_.k()), MomentTerms::count + 2);
    for (std::size_t v = 0; v < variables.size(); ++v) {
      tick_();
      const Ranks* ranks = sort(v);
      const std::optional<Direction> direction = directions.of(variables, v);
      if (direction) {
        folds_.arrange(1, y[0], variables[v]);
        offer_own_terms(*direction, y[0], sums, moments[v]);
      }
      use_moments(moments[v], variables[v], folds_.draws(), *out[v]);
      if (direction && quantiles) {
        quantiles->load(variables[v].x, *ranks, *direction);
        use_quantiles(*quantiles, probs, *out[v]);
      }
      finish(v);
    }
  }

  // The corrected covariances of the standardised variables, or nothing without whitening. Only
  // the part of each variable that is linear in the position gets a correction.
  std::vector<double> covariances(const std::vector<Standardised>& variables) const {
    if (!potentials_) return {};
    const Kernels& kernels = folds_.kernels();
    const std::size_t count = variables.size(), d = position_.size();
    const Table y(folds_.rows(1), count);
    for (std::size_t v = 0; v < count; ++v) folds_.arrange(1, y[v], variables[v]);
    std::vector<double> out = cross_products(y.from_row(0), y.from_row(0), folds_.rows(1), kernels);
    const std::vector<double> a = potentials_->covariances_with(y.from_row(0));
    const std::vector<double> error = potentials_->covariance_error();
    std::vector<double> moved(a.size());  // error' a
    for (std::size_t i = 0; i < moved.size(); ++i) {
      moved[i] = kernels.dot(&error[i % d * d], &a[i / d * d], d);
    }
    for (std::size_t v = 0; v < count; ++v) {
      for (std::size_t u = 0; u <= v; ++u) {
        const double both =
            kernels.dot(&moved[u * d], &a[v * d], d) + kernels.dot(&moved[v * d], &a[u * d], d);
        out[u * count + v] = out[v * count + u] = out[v * count + u] / folds_.size() - both / 2;
      }
    }
    return out;
  }

 private:
  // The bundles' sums of y and y^2, for each variable in turn.
  Table powers(const Standardised* variables, std::size_t count, std::size_t bundle) const {
    Table sums(folds_.rows(bundle), 2 * count);
    for (std::size_t v = 0; v < count; ++v) {
      const Standardised y = variables[v];
      folds_.arrange(bundle, sums[2 * v], y);
      folds_.arrange(bundle, sums[2 * v + 1], [y](std::size_t i) { return y(i) * y(i); });
    }
    return sums;
  }

  // Starts from the plain moments, and offers them the polynomial terms of each degree.
  void add_moments(const Standardised* variables, std::size_t count, std::vector<Moments>& all) {
    const Table sums = powers(variables, count, folds_.k());
    for (std::size_t v = 0; v < count; ++v) {
      const double lean = std::abs(skewness_of(variables[v], folds_.draws()));
      // For a normal cut off at 3 sds, these multiples of the share are the moments' biases.
      const Caution first{caution_, 2 * scores_.divergent, 0.6 * lean};
      const Caution second{caution_, 6 * scores_.divergent, lean / 6};
      all.push_back({BestAverage(folds_.average(sums[2 * v]), first),
                     BestAverage(folds_.average(sums[2 * v + 1]), second)});
    }
    if (!polynomials_) return;
    const std::size_t bundle = polynomials_->bundle();
    const ByFold slopes = polynomials_->fit(
        bundle == folds_.k() ? sums.from_row(0) : powers(variables, count, bundle).from_row(0), 1);
    const Table controls = polynomials_->controls(slopes, sums.count(), 1, folds_.k());
    Moments* moments = &all[all.size() - count];
    for (std::size_t column = 0; column < controls.count(); ++column) {
      const std::size_t e = column % sums.count();
      BestAverage& best = e % 2 == 0 ? moments[e / 2].first : moments[e / 2].second;
      best.offer(folds_.average(sums[e], controls[column]));
    }
  }

  void offer_own_terms(const Direction& direction, const double* y, const Table& sums,
                       Moments& moments) const {
    each_group(folds_, direction,
               [&](ChainSum sum, const Direction& part, std::size_t draw, std::size_t row) {
                 folds_.kernels().estimates.moment_terms({sum, part, y + draw, sums.from_row(row)});
               });
    constexpr std::size_t all = MomentTerms::count;
    const SmallRegression regression(folds_, sums);
    regression.offer(all, {3, all}, moments.first);
    regression.offer(all + 1, {3, all}, moments.second);
  }

  const Scores& scores_;
  const Folds& folds_;
  std::function<void()> tick_;
  std::vector<Standardised> position_;
  std::optional<Whitened> whitened_;
  std::optional<Potentials> potentials_;
  std::optional<PolynomialFit> polynomials_;
  double caution_ = greatest_caution;
  std::size_t degree_ = 0;
  bool valid_ = true;
};

}  // namespace antithetic::estimates
