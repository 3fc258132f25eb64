// Quantiles from a distribution function that control variates have corrected.
//
// The terms cancel an indicator of t <= cut, where t is the variable's direction. So the search
// runs over the cut, and the variable's value is read off at the same rank.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "directions.h"
#include "ranks.h"

namespace antithetic::estimates {

class CorrectedQuantiles {
 public:
  CorrectedQuantiles(const Folds& folds, Caution caution)
      : folds_(folds),
        caution_(caution),
        columns_(folds.rows(1), 3),
        sums_(folds.rows(folds.k()), QuantileTerms::count + 1),
        t_(folds.draws()),
        sorted_t_(folds.draws()) {}

  // `ranks` has sorted the variable `y`.
  void load(const double* y, const Ranks& ranks, const Direction& direction) {
    direction_ = direction;
    sorted_y_ = &ranks.values();
    folds_.restore(direction.t, t_.data());
    skewness_ = skewness_of(standardise(t_.data(), t_.size()), t_.size());
    same_order_ = true;
    double highest = t_[ranks.draw_at(0)];
    for (std::size_t rank = 0; rank < t_.size(); ++rank) {
      const double t = t_[ranks.draw_at(rank)];
      same_order_ &= t > highest - 1e-9;
      sorted_t_[rank] = highest = std::max(highest, t);
    }
    if (!same_order_) {
      if (!ranks_of_t_) ranks_of_t_.emplace(t_.size());
      ranks_of_t_->sort(t_.data(), 0);
      sorted_t_ = ranks_of_t_->values();
      folds_.arrange(1, columns_[2], [&](std::size_t i) { return y[i]; });
    }
    folds_.kernels().estimates.tail_ratios(direction.t, folds_.rows(1), columns_[0], columns_[1]);
  }

  // Nothing if the plain quantile is as good. The secant method runs on the scale of normal scores,
  // where the quantile function is nearly straight.
  std::optional<Average> at(double p) {
    if (!is_smooth_at(p)) return std::nullopt;
    const double z = normal_quantile(p), rough_slope = slope_at(sorted_t_, z, wide);
    double cut = quantile_of(sorted_t_, p), slope = rough_slope, step = 0, last_score = 0;
    for (int pass = 1; pass <= most_passes && is_inside(cut); ++pass) {
      const std::optional<Average> share = share_below(cut);
      if (!share || share->value <= 0 || share->value >= 1) break;
      const double score = normal_quantile(share->value);
      if (pass > 1) {
        slope = std::clamp(step / (score - last_score), rough_slope / 2, 2 * rough_slope);
      }
      last_score = score;
      step = slope * (z - score);
      cut += step;
      if (!is_inside(cut)) break;

      // Reading between two neighbouring draws leaves an error near their gap squared.
      const double gap = slope / (normal_density(z) * folds_.size());
      const double error = std::hypot(share->error * folds_.size() * gap, gap * gap / 2);
      const bool settled = std::abs(step) <= 4 * error;
      if (!settled && pass < most_passes) continue;
      const double doubt = !settled ? 1 : pass == 1 ? slope_error : 0;
      const double reach = same_order_ ? narrow : wide;
      const double stretch = slope_at(*sorted_y_, z, reach) / slope_at(sorted_t_, z, reach);
      if (!std::isfinite(stretch)) break;
      return Average{value_at(cut), stretch * std::hypot(error, doubt * step)};
    }
    return std::nullopt;
  }

 private:
  static constexpr int most_passes = 6;
  static constexpr double wide = 0.35, narrow = 0.1;  // half-widths of windows of normal scores
  static constexpr double slope_error = 0.07;         // of the rough slope, relative to it

  static double normal_density(double z) { return std::exp(-z * z / 2) / sqrt_two_pi; }
  static double slope_at(const std::vector<double>& sorted, double z, double reach) {
    return (quantile_of(sorted, normal_cdf(z + reach)) -
            quantile_of(sorted, normal_cdf(z - reach))) /
           (2 * reach);
  }

  // There must be draws enough beyond the quantile, and no large share of them on it.
  bool is_smooth_at(double p) const {
    const double beyond = std::min(p, 1 - p) * folds_.size();
    const auto ties =
        std::equal_range(sorted_y_->begin(), sorted_y_->end(), quantile_of(*sorted_y_, p));
    return beyond >= 20 && static_cast<double>(ties.second - ties.first) <= 4 + 0.1 * beyond;
  }

  bool is_inside(double cut) const {
    return cut > std::max(sorted_t_.front(), -6.0) && cut < std::min(sorted_t_.back(), 6.0);
  }

  double value_at(double cut) const {
    const auto above = static_cast<std::size_t>(
        std::upper_bound(sorted_t_.begin(), sorted_t_.end(), cut) - sorted_t_.begin());
    const double share = (cut - sorted_t_[above - 1]) / (sorted_t_[above] - sorted_t_[above - 1]);
    const std::vector<double>& y = *sorted_y_;
    return y[above - 1] + share * (y[above] - y[above - 1]);
  }

  std::optional<Average> share_below(double cut) const {
    const double* y = same_order_ ? direction_.t : columns_[2];
    const double threshold = same_order_ ? cut : value_at(cut);
    const double cdf = normal_cdf(cut), density = normal_density(cut);
    each_group(folds_, direction_,
               [&](ChainSum sum, const Direction& part, std::size_t draw, std::size_t row) {
                 folds_.kernels().estimates.quantile_terms(
                     {sum, part, columns_[0] + draw, columns_[1] + draw, cut, cdf, density,
                      y + draw, threshold, sums_.from_row(row)});
               });
    constexpr std::size_t indicator = QuantileTerms::count;
    const double lean = std::max(cut > 0 ? skewness_ : -skewness_, 0.0);
    BestAverage best(folds_.average(sums_[indicator]), {caution_.factor, caution_.bias, lean});
    SmallRegression(folds_, sums_).offer(indicator, {2, indicator}, best);
    if (!best.corrected()) return std::nullopt;
    // The two indicators may differ on a share of the density too small for any draw to show it.
    const double unseen = same_order_ ? 0 : 1 / folds_.size();
    return Average{best.get().value, std::hypot(best.get().error, unseen)};
  }

  const Folds& folds_;
  Caution caution_;
  Table columns_;  // the two tail ratios, and y
  Table sums_;
  std::vector<double> t_, sorted_t_;
  std::optional<Ranks> ranks_of_t_;
  const std::vector<double>* sorted_y_ = nullptr;
  Direction direction_{};
  double skewness_ = 0;      // of t, since a quantile does not depend on the variable's scale
  bool same_order_ = false;  // whether y rises with t
};

}  // namespace antithetic::estimates
