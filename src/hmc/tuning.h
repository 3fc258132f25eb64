// What warm-up learns for a group of Hamiltonian chains. All of it is frozen before sampling.
#pragma once

#include <RcppArmadillo.h>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace antithetic {

// Finds the step at which a given share of proposals is rejected. That share grows as the square
// of the step, which sets the gain of this Robbins-Monro recursion.
class StepSize {
 public:
  StepSize(double initial, double target_acceptance)
      : value_(initial), target_rejection_(1 - target_acceptance) {}

  double value() const { return value_; }
  void restart() { seen_ = 0; }
  // A stiff corner is visited too rarely to show in the acceptance rate, so it caps the step.
  void back_off() { ceiling_ = 0.8 * value_; }
  void learn(double acceptance, double least, double most) {
    const double change = (1 - (1 - acceptance) / target_rejection_) / (++seen_ + 3);
    value_ = std::clamp(std::min(value_ * std::exp(std::max(change, -1.0)), ceiling_), least, most);
    // Far from the target the gain must not decay.
    if (acceptance < 0.1 || 1 - acceptance < 0.01 * target_rejection_) seen_ = std::min(seen_, 5.0);
  }

 private:
  double value_, target_rejection_, seen_ = 0, ceiling_ = arma::datum::inf;
};

// The covariance of the columns it is shown.
class Spread {
 public:
  void add(const arma::mat& columns) {
    if (count_ == 0) {
      origin_ = arma::mean(columns, 1);
      sum_.zeros(columns.n_rows);
      squares_.zeros(columns.n_rows, columns.n_rows);
    }
    const arma::mat centred = columns.each_col() - origin_;
    sum_ += arma::sum(centred, 1);
    squares_ += centred * centred.t();
    count_ += static_cast<double>(columns.n_cols);
  }

  double count() const { return count_; }

  // Correlations are shrunk, more so the fewer the draws for each dimension.
  arma::mat covariance() const {
    const arma::mat sample = (squares_ - sum_ * sum_.t() / count_) / count_;
    const double trust = count_ / (count_ + 2 * static_cast<double>(sum_.n_elem));
    return trust * sample + (1 - trust) * arma::diagmat(sample);
  }

 private:
  double count_ = 0;
  arma::vec origin_, sum_;
  arma::mat squares_;
};

// New coordinates y = basis y', and the target's largest standard deviation in them.
struct Rescaling {
  arma::mat basis;
  double widest = 1;
};

// Takes as metric the geometric mean of the draws' covariance C and the inverse of the gradients'
// covariance G. For a normal target that is its covariance, however little the chains have moved.
// With C = L L' and L'G L = V diag(s) V', the basis is L V diag(s)^(-1/4). False if it cannot tell.
inline bool rescale(const Spread& positions, const Spread& gradients, Rescaling& result) {
  const arma::mat c = positions.covariance();
  arma::mat g = gradients.covariance(), lower, v;
  arma::vec s;
  if (!c.is_finite() || !g.is_finite() || !arma::chol(lower, arma::symmatu(c), "lower"))
    return false;
  for (arma::uword i = 0; i < g.n_rows; ++i) {
    if (g(i, i) * c(i, i) < 1e-16) g(i, i) = 1 / c(i, i);  // a constant gradient says nothing
  }
  if (!arma::eig_sym(s, v, arma::symmatu(arma::mat(lower.t() * g * lower))) || s.min() <= 0) {
    return false;
  }
  result.basis = lower * v * arma::diagmat(arma::pow(s, -0.25));
  // The largest eigenvalue of a sample covariance is too large by about this factor.
  const double inflation = 1 + std::sqrt(static_cast<double>(s.n_elem) / positions.count());
  result.widest = std::max(1.0, std::pow(s.max(), 0.25) / inflation);
  return true;
}

}  // namespace antithetic
