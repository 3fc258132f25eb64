// Each variable's own direction: the linear function t of the position that follows it most
// closely, and a vector field along which t moves. See Direction in kernels/estimate_kernels.h.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "polynomial_fit.h"

namespace antithetic::estimates {

struct SignedCoordinate {
  std::size_t index;
  double sign;
};

// The coordinate of which `y` is a strictly monotone function, judged on a few hundred draws.
inline std::optional<SignedCoordinate> matching_coordinate(const double* y, const Scores& scores,
                                                           std::size_t size) {
  std::vector<std::size_t> draws;
  for (std::size_t i = 0; i < size; i += size / 256 + 1) draws.push_back(i);
  const std::size_t tried = draws.size();
  std::sort(draws.begin(), draws.end(), [&](std::size_t a, std::size_t b) { return y[a] < y[b]; });
  draws.erase(std::unique(draws.begin(), draws.end(),
                          [&](std::size_t a, std::size_t b) { return y[a] == y[b]; }),
              draws.end());
  if (2 * draws.size() < tried) return std::nullopt;
  for (std::size_t j = 0; j < scores.position.size(); ++j) {
    const double* x = scores.position[j];
    const double sign = x[draws.back()] > x[draws.front()] ? 1 : -1;
    const auto falls = [&](std::size_t a, std::size_t b) { return sign * (x[b] - x[a]) < 0; };
    if (std::adjacent_find(draws.begin(), draws.end(), falls) == draws.end()) {
      return SignedCoordinate{j, sign};
    }
  }
  return std::nullopt;
}

// For each whitened coordinate x_j, a polynomial P_j of degree 1 or 2 with L P_j close to x_j. The
// direction t = a'x then gets the field v = grad sum_j a_j P_j.
class Potentials {
 public:
  Potentials(const Whitened& draws, const Folds& folds, std::size_t degree,
             const std::function<void()>& tick)
      : draws_(draws),
        folds_(folds),
        d_(draws.dimension()),
        // On single draws: a coupling can cancel the linear terms out of a bundle's sum.
        fit_(draws, folds, degree, 1, tick),
        slopes_(fit_.fit(draws.coordinates(0), degree)),
        drift_(fit_.controls(slopes_, d_, degree, 1)) {}

  // The covariances of the coordinates with each of some columns of single draws.
  std::vector<double> covariances_with(Panel y) const {
    std::vector<double> a =
        cross_products(draws_.coordinates(0), y, folds_.rows(1), folds_.kernels());
    for (double& value : a) value /= folds_.size();
    return a;
  }

  // `t` holds some variables, and is overwritten by their best linear fits, with variance 1.
  void follow(Panel t, Panel drift, Panel speed, Panel sideways) const {
    const Kernels& kernels = folds_.kernels();
    std::vector<double> a = covariances_with(t);
    for (std::size_t first = 0; first < a.size(); first += d_) {
      const double norm = std::sqrt(kernels.dot(&a[first], &a[first], d_));
      for (std::size_t j = 0; j < d_; ++j) a[first + j] *= norm > 0 ? 1 / norm : 0;
    }
    kernels.estimates.combine(draws_.coordinates(0), a.data(), folds_.rows(1), t);
    kernels.estimates.combine(drift_.from_row(0), a.data(), folds_.rows(1), drift);

    // The speed v'a is c + w'x. The part of w at right angles to a is the sideways field b.
    const std::size_t used = fit_.degree() > 1 ? d_ : 0, rows = folds_.fold_rows(1);
    for (std::size_t fold = 0; fold < 2; ++fold) {
      std::vector<double> speeds, sides;
      for (std::size_t first = 0; first < a.size(); first += d_) {
        const std::vector<double> w = slope_along(potential(fold, &a[first]), &a[first]);
        const double along = kernels.dot(w.data() + 1, &a[first], used);
        speeds.push_back(w[0]);
        for (std::size_t j = 0; j < used; ++j) {
          speeds.push_back(w[j + 1]);
          sides.push_back(w[j + 1] - along * a[first + j]);
        }
      }
      const std::size_t row = fold * rows;
      const Panel x = draws_.one_and_coordinates(row), s = draws_.score(row);
      kernels.estimates.combine({x.data, x.stride, used + 1}, speeds.data(), rows,
                                {speed.data + row, speed.stride, speed.count});
      kernels.estimates.combine({s.data, s.stride, used}, sides.data(), rows,
                                {sideways.data + row, sideways.stride, sideways.count});
    }
  }

  // What to subtract from the sample covariances of the coordinates: the mean of the term
  // x_i L P_j + dP_j/dx_i, and the product of the corrections to the means. It is not symmetric.
  std::vector<double> covariance_error() const {
    std::vector<double> error = covariances_with(drift_.from_row(0)), shift(d_);
    const Kernels& kernels = folds_.kernels();
    const std::size_t rows = folds_.fold_rows(1), size = fit_.monomials().size();
    for (std::size_t fold = 0; fold < 2; ++fold) {
      const Panel x = draws_.one_and_coordinates(fold * rows);
      const std::vector<double> sums = cross_products(x, {x.data, x.stride, 1}, rows, kernels);
      for (std::size_t j = 0; j < d_; ++j) {
        shift[j] += kernels.dot(x.data, drift_[j] + fold * rows, rows) / folds_.size();
        each_derivative([&](std::size_t m, std::size_t by, std::size_t factor) {
          error[j * d_ + by] += slopes_[fold][j * size + m] * sums[factor] / folds_.size();
        });
      }
    }
    for (std::size_t i = 0; i < error.size(); ++i) error[i] += shift[i / d_] * shift[i % d_];
    return error;
  }

 private:
  // The coefficients of sum_j a_j P_j.
  std::vector<double> potential(std::size_t fold, const double* a) const {
    std::vector<double> sum(fit_.monomials().size());
    for (std::size_t j = 0; j < d_; ++j) {
      const double* slopes = &slopes_[fold][j * sum.size()];
      for (std::size_t m = 0; m < sum.size(); ++m) sum[m] += a[j] * slopes[m];
    }
    return sum;
  }

  // A potential's derivative along a, as coefficients of 1 and the coordinates.
  std::vector<double> slope_along(const std::vector<double>& potential, const double* a) const {
    std::vector<double> w(d_ + 1);
    each_derivative([&](std::size_t m, std::size_t by, std::size_t factor) {
      w[factor] += potential[m] * a[by];
    });
    return w;
  }

  // The product rule: monomial m's derivative in the coordinate `by` includes monomial `factor`,
  // which is 1 or a coordinate.
  template <class F>
  void each_derivative(const F& visit) const {
    const std::vector<Monomial>& monomials = fit_.monomials();
    for (std::size_t m = 1; m < monomials.size(); ++m) {
      const Monomial& monomial = monomials[m];
      visit(m, monomial.coordinate, monomial.parent);
      if (monomial.parent > 0) visit(m, monomial.parent - 1, monomial.coordinate + 1);
    }
  }

  const Whitened& draws_;
  const Folds& folds_;
  std::size_t d_;
  PolynomialFit fit_;
  ByFold slopes_;
  Table drift_;
};

// The directions of a few variables at a time, which share each pass over the coordinates.
class Directions {
 public:
  // Without `potentials`, only a monotone function of one coordinate has a direction, and its
  // field runs along that coordinate.
  Directions(const Scores& scores, const std::vector<Standardised>& position,
             const Potentials* potentials, const Folds& folds)
      : scores_(scores),
        position_(position),
        potentials_(potentials),
        folds_(folds),
        batch_(potentials != nullptr && position.size() > 32 ? 16 : 4),
        found_(batch_),
        table_(folds.rows(1), 4 * batch_ + 1) {
    folds.arrange(1, one(), [](std::size_t) { return 1.0; });
  }

  // Call it for each variable in turn.
  std::optional<Direction> of(const std::vector<Standardised>& variables, std::size_t v) {
    const std::size_t slot = v % batch_;
    if (slot == 0) find(&variables[v], std::min(batch_, variables.size() - v));
    if (!found_[slot]) return std::nullopt;
    return Direction{one(), table_[slot], table_[batch_ + slot], table_[2 * batch_ + slot],
                     table_[3 * batch_ + slot]};
  }

 private:
  double* one() const { return table_[4 * batch_]; }

  void find(const Standardised* variables, std::size_t count) {
    for (std::size_t v = 0; v < count; ++v) {
      const auto match = matching_coordinate(variables[v].x, scores_, folds_.draws());
      found_[v] = match || potentials_ != nullptr;
      if (!found_[v]) continue;
      Standardised source = match ? position_[match->index] : variables[v];
      if (match) source.scale *= match->sign;
      folds_.arrange(1, table_[v], source);
      if (potentials_ != nullptr || !match) continue;
      folds_.arrange(1, table_[batch_ + v],
                     Standardised{scores_.gradient[match->index], 0, 1 / source.scale});
      std::copy_n(one(), folds_.rows(1), table_[2 * batch_ + v]);
    }
    if (potentials_ == nullptr) return;
    const auto part = [&](std::size_t i) { return table_.columns(i * batch_, count); };
    potentials_->follow(part(0), part(1), part(2), part(3));
  }

  const Scores& scores_;
  const std::vector<Standardised>& position_;
  const Potentials* potentials_;
  const Folds& folds_;
  std::size_t batch_;
  std::vector<bool> found_;
  Table table_;  // t, drift, speed and sideways for each slot, then the constant 1
};

// Calls run(sum, direction, draw, row) for each group in each fold. Its draws start at the row
// `draw` of a column of single draws, and their sums at `row`.
template <class F>
void each_group(const Folds& folds, const Direction& d, const F& run) {
  for (std::size_t row = 0; row < folds.rows(folds.k()); row += folds.width()) {
    const std::size_t i = row * folds.k();
    run(ChainSum{folds.width(), folds.k(), folds.width()},
        Direction{d.one + i, d.t + i, d.drift + i, d.speed + i, d.sideways + i}, i, row);
  }
}

}  // namespace antithetic::estimates
