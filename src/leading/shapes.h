// Leads the statistics that sums and lengths of normal scores miss. A median, a cut-off or a
// censored time depends on a nonlinear function of each score, here called a curve. A time series
// depends on products of neighbouring scores.
//
// Those depend on the direction of the remainder (scores.h). So that is chosen among ranked
// candidates, with the projections and the length held as they are.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "basis.h"
#include "call.h"
#include "ranked.h"

namespace antithetic::leading {

class Shapes {
 public:
  static bool suit(std::size_t n) { return n >= 12 && n <= 1024; }

  Shapes(const Call& call, Name part, const Basis& basis, std::size_t n)
      : call_(call), basis_(basis), part_(part), n_(n), curved_(n) {
    statistics_.reserve(13);
    slots_.reserve(13);
    // How many directions each curve is summed along. The square skips the first direction, since
    // that sum is the squared length, which has its own slot.
    const std::array<std::size_t, n_curves> directions = {5, 4, 1, 1};
    for (std::size_t curve = 0; curve < n_curves; ++curve) {
      const std::size_t last = std::min(directions[curve], basis.size());
      for (std::size_t j = curve == square ? 1 : 0; j < last; ++j) {
        add({curve, j}, basis.directions()[j].name);
      }
    }
    for (std::size_t lag = 1; lag <= 3; ++lag) add({n_curves, lag}, lag);
  }

  // `z` is the sum of the `projections` along the directions, and a remainder of this `length`.
  void lead(const Values& projections, double length, double* z) {
    const std::vector<Aim> aims = call_.numbers.take_aims(slots_);
    // Choosing among candidates loses the Latin hypercube of the remainder. A weak aim would gain
    // less than that loses.
    if (!aims.empty() && aims[0].strength > 0.04) {
      Values fixed(n_), candidate(padded(n_));
      basis_.add_along(projections, fixed.data());
      const auto draw = [&](std::uint64_t key) {
        for (double& u : candidate) u = to_unit(split_mix(key));
        call_.kernels.normal_quantile(candidate.data(), candidate.size());
        for (const Covariate& along : basis_.directions())
          basis_.take_off(along.values, candidate.data());
        const double scale =
            length / std::sqrt(call_.kernels.dot(candidate.data(), candidate.data(), n_));
        std::copy(fixed.begin(), fixed.end(), z);
        call_.kernels.add_multiple(scale, candidate.data(), n_, z);
      };
      // These candidates cost much, and the curves fit an outcome only roughly, so a few will do.
      draw(ranked_choice(name_within(call_.own_key, part_), 24, aims, [&](std::uint64_t key) {
        draw(key);
        std::array<double, 2> sums{};
        const auto is_wanted = [&](std::size_t s) {
          return std::abs(aims.front().weights[s]) + std::abs(aims.back().weights[s]) > 0.1;
        };
        measure(z, is_wanted, [&](std::size_t s, double value) {
          for (std::size_t a = 0; a < aims.size(); ++a) sums[a] += aims[a].weights[s] * value;
        });
        return sums;
      }));
    }
    if (!call_.numbers.is_observing()) return;
    measure(
        z, [](std::size_t) { return true; },
        [&](std::size_t s, double value) { call_.numbers.observe(slots_[s], value); });
  }

 private:
  enum Curve : std::size_t { sign, square, cube, size, n_curves };

  // A curve summed along direction number `index`. If `curve` is `n_curves`, it is instead the sum
  // of the products of scores that are `index` apart.
  struct Statistic {
    std::size_t curve, index;
  };

  void add(Statistic statistic, Name name) {
    statistics_.push_back(statistic);
    slots_.push_back(
        call_.slot(name_within(name_within(~part_, statistic.curve), name), Kind::shape, 0));
  }

  // Under the normal law, each curve has variance 1, and is uncorrelated with z and with the
  // others.
  void fill_curve(std::size_t curve, const double* z) {
    constexpr double mean_size = 0.7978845608;
    const auto of_sign = [](double x) { return (std::copysign(1.0, x) - mean_size * x) * 1.6589; };
    const auto fill = [&](const auto& f) { std::transform(z, z + n_, curved_.begin(), f); };
    if (curve == sign) fill(of_sign);
    if (curve == square) fill([](double x) { return (x * x - 1) * sqrt_half; });
    if (curve == cube)
      fill([&](double x) { return 0.4852 * x * (x * x - 3) + 0.6422 * of_sign(x); });
    if (curve == size)
      fill([](double x) { return (std::abs(x) - mean_size * (x * x + 1) / 2) * 4.7101; });
  }

  // Calls use(s, value) for each statistic s that is wanted.
  template <class Filter, class Use>
  void measure(const double* z, const Filter& is_wanted, const Use& use) {
    std::size_t filled = n_curves;
    for (std::size_t s = 0; s < statistics_.size(); ++s) {
      if (!is_wanted(s)) continue;
      const auto [curve, index] = statistics_[s];
      if (curve == n_curves) {
        use(s, call_.kernels.dot(z, z + index, n_ - index) / std::sqrt(static_cast<double>(n_)));
        continue;
      }
      if (curve != filled) fill_curve(filled = curve, z);
      use(s, call_.kernels.dot(basis_.directions()[index].values.data(), curved_.data(), n_));
    }
  }

  const Call& call_;
  const Basis& basis_;
  Name part_;
  std::size_t n_;
  std::vector<Statistic> statistics_;
  std::vector<Slot> slots_;
  Values curved_;
};

}  // namespace antithetic::leading
