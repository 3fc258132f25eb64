// Warm-up's strategy for funnels: which coordinates may depend on which, and their rules.
#pragma once

#include <RcppArmadillo.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "adaptation_funnel_fit.h"
#include "adaptation_necks.h"
#include "adaptation_window.h"

namespace antithetic {

class FunnelStrategy {
 public:
  // The `window` is in the model's coordinates. The leading ones may be parents, and `sizes` gives
  // the length of the array that each of those belongs to.
  FunnelStrategy(const Window& window, const std::vector<double>& sizes, const Kernels& kernels)
      : sizes_(sizes), kernels_(kernels) {
    const std::size_t d = window.dimension, n = std::min<std::size_t>(window.count, 400);
    points_.set_size(n, d);
    gradients_.set_size(n, d);
    for (std::size_t row = 0; row < n; ++row) {
      const std::size_t at = row * window.count / n * d;
      for (std::size_t i = 0; i < d; ++i) {
        points_.at(row, i) = window.positions[at + i];
        gradients_.at(row, i) = window.gradients[at + i];
      }
    }
  }

  // The draws seldom reach far into a neck, where a small error in a rule's mean is many sds. A
  // chain that came there would stick. So the rules are fitted to the draws, and then corrected by
  // the `model`'s gradients at points in the neck. Those go deeper in stages, since a fit cannot
  // recover from a very large error. `tick` is called often, and may throw.
  Funnels fit(Target& model, const std::function<void()>& tick) {
    std::vector<Parent> parents = ordered_parents();
    const arma::mat draws = points_, slopes = gradients_;
    Funnels funnels = sweep(parents, [&](std::size_t coordinate, const Parents& above) {
      tick();
      return FunnelFit(points_, gradients_, coordinate, above, kernels_).run();
    });
    for (const double depth : {5.0, 12.0}) {
      if (funnels.empty()) break;
      const Probes probes =
          probe_necks(funnels, points_.head_rows(draws.n_rows), depth, model, tick);
      if (probes.points.is_empty()) break;
      points_ = arma::join_cols(draws, probes.points);
      gradients_ = arma::join_cols(slopes, probes.gradients);
      for (Parent& parent : parents) {
        parent.draws = (points_.col(parent.coordinate) - parent.centre) / parent.sd;
      }
      auto next = funnels.crbegin();
      funnels = sweep(parents, [&](std::size_t coordinate, const Parents& above) -> MaybeRule {
        if (next == funnels.crend() || next->coordinate != coordinate) return {};
        tick();
        FunnelFit fit(points_, gradients_, coordinate, above, kernels_);
        return fit.extend(*next++, draws.n_rows);
      });
    }
    return funnels;
  }

 private:
  using Parents = std::vector<Parent>;
  using MaybeRule = std::optional<Funnel>;
  using RuleFor = std::function<MaybeRule(std::size_t, const Parents&)>;

  // Finds each coordinate's rule, and moves the points into the sampler's coordinates. Children go
  // first. Their rules change their parents' gradients to those of the parents' own margin, to
  // which a parent's rule is then fitted.
  Funnels sweep(Parents parents, const RuleFor& rule_for) {
    Funnels funnels;
    const auto visit = [&](std::size_t coordinate) {
      const MaybeRule rule = rule_for(coordinate, parents);
      if (!rule) return;
      for (arma::uword row = 0; row < points_.n_rows; ++row) {
        rule->to_sampler({points_.memptr() + row, points_.n_rows},
                         {gradients_.memptr() + row, points_.n_rows});
      }
      funnels.push_back(*rule);
    };
    for (std::size_t i = sizes_.size(); i < points_.n_cols && !parents.empty(); ++i) visit(i);
    while (parents.size() > 1) {
      const std::size_t last = parents.back().coordinate;
      parents.pop_back();
      visit(last);
    }
    std::reverse(funnels.begin(), funnels.end());
    return funnels;
  }

  // A coordinate may depend on those before it. Short arrays come first, and within one length the
  // coordinates that set the size of others' gradients, as a scale does. There are no parents if
  // none does that.
  std::vector<Parent> ordered_parents() const {
    std::vector<Parent> parents;
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      const double centre = arma::mean(points_.col(i)), sd = arma::stddev(points_.col(i), 1);
      if (sd > 0) parents.push_back({i, centre, sd, (points_.col(i) - centre) / sd});
    }
    arma::vec votes(sizes_.size(), arma::fill::zeros);
    for (std::size_t i = 0; i < points_.n_cols; ++i) {
      const arma::vec size = arma::abs(gradients_.col(i));
      const Trend trend(arma::log(size + 0.05 * arma::median(size)), parents, kernels_, i);
      if (trend.is_clear()) votes[parents[trend.parent].coordinate] += trend.squared_score;
    }
    if (votes.is_zero()) return {};
    std::stable_sort(parents.begin(), parents.end(), [&](const Parent& a, const Parent& b) {
      const std::size_t i = a.coordinate, j = b.coordinate;
      return sizes_[i] != sizes_[j] ? sizes_[i] < sizes_[j] : votes[i] > votes[j];
    });
    return parents;
  }

  const std::vector<double>& sizes_;
  const Kernels& kernels_;
  arma::mat points_, gradients_;  // a row for each draw
};

}  // namespace antithetic
