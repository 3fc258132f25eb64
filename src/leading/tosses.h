// Leads 0/1 outcomes. Normal scores would explain at most 64% of the variance of their sums.
//
// The outcomes are drawn in turn. Each one's chance is tilted a little toward closing the gap
// between the sums and their targets, which is called the lack. The lack is normal at every step,
// and independent of the outcomes so far. So each outcome keeps its own chance whatever came
// before, and the law is exact. This is a Brownian bridge with 0/1 steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "basis.h"
#include "call.h"
#include "variates/monotone.h"

namespace antithetic::leading {

// Steers the sum of b (y - p) / sd toward a standard normal `target`. Each outcome has a vector b,
// and the outer products of those vectors must sum to the identity.
class Bridge {
 public:
  // The slack keeps the covariance of the lack from vanishing at the last outcomes.
  Bridge(Values target, double slack)
      : lack_(std::move(target)), gain_(lack_.size()), precision_(lack_.size(), gain_) {
    for (std::size_t j = 0; j < lack_.size(); ++j) {
      lack_[j] *= std::sqrt(1 + slack);
      precision_[j][j] = 1 / (1 + slack);
    }
  }

  // Draws an outcome of chance p from the uniform u, which is replaced by an independent one.
  bool toss(const Values& b, double p, double& u) {
    for (std::size_t j = 0; j < b.size(); ++j) gain_[j] = dot_of(precision_[j], b);
    // This outcome's share of the lack's variance along b.
    const double share = dot_of(gain_, b);
    if (share < 1e-12 || p <= 0 || p >= 1) return split(p, u);

    // t is standard normal, and is the only part of the lack that bears on this outcome. It is cut
    // off alike on both sides, so the chance is p on average.
    const double root = std::sqrt(share), t = dot_of(gain_, lack_) / root;
    const double slope = root * std::sqrt(p * (1 - p)), cut = std::min(p, 1 - p) / slope;
    const bool y = split(p + slope * std::clamp(t, -cut, cut), u);

    // The distribution function of t given y turns it into a normal that is independent of y.
    const double shift = (y ? slope / p : -slope / (1 - p)) * integral_below(t, cut);
    const double tail = normal_cdf(-std::abs(t)) + (t < 0 ? shift : -shift);
    const double fresh = standard_normal(inside_unit(tail)) * (t < 0 ? 1 : -1);
    const double step = (std::sqrt(1 - share) * fresh - t) / root;
    // The lack's covariance falls by b b'. Sherman and Morrison's formula gives its inverse.
    for (std::size_t j = 0; j < b.size(); ++j) {
      lack_[j] += step * b[j];
      const double factor = gain_[j] / (1 - share);
      for (std::size_t i = 0; i < b.size(); ++i) precision_[j][i] += factor * gain_[i];
    }
    return y;
  }

 private:
  static bool split(double chance, double& u) {
    const bool y = u > 1 - chance;
    u = y ? (1 - u) / chance : u / (1 - chance);
    return y;
  }

  // The integral up to t of clamp(x, -cut, cut) times the normal density.
  static double integral_below(double t, double cut) {
    const auto density = [](double x) { return std::exp(-x * x / 2) / sqrt_two_pi; };
    if (std::abs(t) >= cut) return -cut * normal_cdf(-std::abs(t));
    return (cut > 9 ? 0 : density(cut) - cut * normal_cdf(-cut)) - density(t);
  }

  Values lack_, gain_;
  std::vector<Values> precision_;
};

class CoinTosses {
 public:
  // A sample from two items also counts as coin tosses. A very long call is led by its normal
  // scores instead, which costs less.
  static bool suits(const Request& request) {
    if (request.count < shortest_with_directions || request.count > std::size_t{1} << 14U)
      return false;
    if (request.picking != nullptr) return request.picking->population == 2;
    return request.law != nullptr && request.law->is("binomial") && request.parameter(0).empty() &&
           (*request.parameters)[0][0] == 1;
  }

  explicit CoinTosses(const Call& call)
      : call_(call),
        n_(call.request.count),
        chances_(call.request.parameter(1)),
        are_alike_(chances_.empty()) {
    if (are_alike_) chances_.assign(n_, shared_chance(call.request));
    sds_.reserve(n_);
    for (const double p : chances_) sds_.push_back(std::sqrt(p * (1 - p)));
  }

  // `u` holds independent uniforms, before and after. An outcome is 1 if its u is above 1 - p.
  void lead(double* u) const {
    Basis basis(call_.kernels, n_, most_directions(n_), sds_);
    basis.add(call_.covariates(n_).all());
    std::vector<Slot> slots;
    std::vector<Values> led;
    Values target;
    std::optional<double> total;
    for (const Covariate& direction : basis.directions()) {
      const bool is_total = are_alike_ && slots.empty();
      slots.push_back(
          call_.slot(direction.name, is_total ? Kind::projection : Kind::statistic, slots.size()));
      const std::optional<double> number = call_.numbers.take(slots.back().name);
      if (is_total) total = number;
      if (is_total || !number) continue;
      target.push_back(*number);
      led.push_back(direction.values);
    }
    if (total || !led.empty()) toss_all(std::move(led), target, total, u);
    if (!call_.numbers.is_observing()) return;
    Values scores(n_);
    for (std::size_t i = 0; i < n_; ++i) {
      const double y = u[i] > 1 - chances_[i] ? 1 : 0;
      scores[i] = sds_[i] > 0 ? (y - chances_[i]) / sds_[i] : 0;
    }
    for (std::size_t j = 0; j < slots.size(); ++j) {
      call_.numbers.observe(
          slots[j], call_.kernels.dot(basis.directions()[j].values.data(), scores.data(), n_));
    }
  }

 private:
  static double shared_chance(const Request& request) {
    if (request.picking == nullptr) return (*request.parameters)[1][0];
    const Numbers& weights = request.picking->weights;
    return weights.size() == 0 ? 0.5 : weights[1] / (weights[0] + weights[1]);
  }

  // If all outcomes have the same chance, the number of ones may be drawn first, from the normal
  // `total`. Each outcome's chance is then the number of ones left over the number of outcomes
  // left.
  void toss_all(std::vector<Values> directions, const Values& target, std::optional<double> total,
                double* u) const {
    const auto size = static_cast<double>(n_);
    double ones = total ? binomial_quantile(inside_unit(normal_cdf(*total)), size, chances_[0]) : 0;
    for (Values& direction : directions) {
      if (total) contrast_with_later(direction);
    }
    Bridge bridge(target, 0.25 / size);
    Values b(target.size());
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < b.size(); ++j) b[j] = directions[j][i];
      const double p = chances_[i];
      const bool y = bridge.toss(b, total ? ones / static_cast<double>(n_ - i) : p, u[i]);
      ones -= y ? 1 : 0;
      u[i] = inside_unit(y ? 1 - p * u[i] : (1 - p) * u[i]);
    }
  }

  // Given the total, a one here means one fewer among the later outcomes. These are Helmert's
  // contrasts, which keep centred directions orthonormal.
  void contrast_with_later(Values& direction) const {
    double later_mean = 0;
    for (std::size_t i = n_; i-- > 0;) {
      const auto later = static_cast<double>(n_ - 1 - i);
      const double gap = direction[i] - later_mean;
      direction[i] = gap * std::sqrt(later / (later + 1));
      later_mean += gap / (later + 1);
    }
  }

  const Call& call_;
  std::size_t n_;
  Values chances_, sds_;
  bool are_alike_;
};

}  // namespace antithetic::leading
