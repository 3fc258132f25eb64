// Learns a better metric from a window of warm-up. It calls LAPACK, so only R's thread may run it.
//
// The new covariance is the geometric mean of the draws' covariance C and the inverse of the
// gradients' covariance G. For a normal posterior that is its covariance, however little the chains
// have moved, and mean(y) + covariance * mean(g) is its mean.
#pragma once

#include <RcppArmadillo.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "metric.h"
#include "window.h"

namespace antithetic {

struct Rescaling {
  Metric metric;
  std::vector<double> positions;  // the chains' points in its coordinates
  double widest;                  // the posterior's largest sd in them
  bool nearly_normal;
};

// The old y is shift + basis y' in the dense coordinates, and shift + stretch y' in the others.
class Rescaler {
 public:
  Rescaler(const Metric& metric, const Window& window)
      : metric_(metric),
        window_(window),
        m_(metric.n_dense()),
        count_(static_cast<double>(window.count)),
        shift_(metric.dimension()),
        stretch_(metric.dimension(), 1.0) {}

  // Nothing, if the window cannot tell.
  std::optional<Rescaling> run(std::vector<double> y) {
    if (count_ < 40 || (m_ > 0 && !fit_dense())) return std::nullopt;
    fit_diagonal();
    // For a normal, the gradient is minus the point, and their correlation is -1.
    const bool nearly_normal = -covariance_ > 0.8 * spread_;
    if (!nearly_normal) std::fill(shift_.begin(), shift_.end(), 0.0);

    const std::size_t d = metric_.dimension();
    std::vector<double> centre = metric_.centre(), root, scale;
    for (std::size_t i = 0; i < y.size(); ++i) y[i] = (y[i] - shift_[i % d]) / stretch_[i % d];
    for (std::size_t i = m_; i < d; ++i) {
      centre[i] += metric_.scale()[i] * shift_[i];
      scale.push_back(metric_.scale()[i] * stretch_[i]);
    }
    if (m_ > 0) {
      const arma::mat old_root(metric_.root().data(), m_, m_), new_root = old_root * basis_;
      const arma::vec moved = old_root * arma::vec(shift_.data(), m_);
      for (std::size_t i = 0; i < m_; ++i) centre[i] += moved[i];
      root.assign(new_root.begin(), new_root.end());
      if (!solve_dense(basis_, y, d)) return std::nullopt;
    }
    return Rescaling{Metric(centre, root, scale), y, widest_, nearly_normal};
  }

  // Solves for the leading coordinates of points of length d that lie end to end.
  static bool solve_dense(const arma::mat& matrix, std::vector<double>& points, std::size_t d) {
    arma::mat all(points.data(), d, points.size() / d, false, true), solution;
    const arma::mat dense = all.head_rows(matrix.n_rows);
    if (!arma::solve(solution, matrix, dense,
                     arma::solve_opts::fast + arma::solve_opts::no_approx)) {
      return false;
    }
    all.head_rows(matrix.n_rows) = solution;
    return true;
  }

 private:
  // Correlations are shrunk, more so the fewer the draws for each dimension.
  arma::mat covariance(const arma::mat& centred) const {
    arma::mat result = centred * centred.t() / count_;
    const arma::vec variances = result.diag();
    result *= count_ / (count_ + 2 * static_cast<double>(m_));
    result.diag() = variances;
    return result;
  }

  // With C = L L' and L'G L = V diag(s) V', the basis is L V diag(s)^(-1/4).
  bool fit_dense() {
    arma::mat y(window_.positions.data(), m_, window_.count);
    arma::mat g(window_.gradients.data(), m_, window_.count);
    const arma::vec mean_y = arma::mean(y, 1), mean_g = arma::mean(g, 1);
    y.each_col() -= mean_y;
    g.each_col() -= mean_g;
    const arma::mat c = covariance(y);
    arma::mat curvature = covariance(g), lower, v;
    arma::vec s;
    if (!c.is_finite() || !curvature.is_finite() || !arma::chol(lower, c, "lower")) return false;
    for (arma::uword i = 0; i < m_; ++i) {
      // A constant gradient says nothing.
      if (curvature(i, i) * c(i, i) < 1e-16) curvature(i, i) = 1 / c(i, i);
    }
    curvature = arma::mat(lower.t() * curvature) * lower;
    if (!arma::eig_sym(s, v, arma::symmatu(curvature)) || s.min() <= 0) return false;
    basis_ = lower * v;
    for (arma::uword i = 0; i < m_; ++i) {
      basis_.col(i) *= std::pow(s[i], -0.25);
      spread_ += std::sqrt(s[i]);
    }
    covariance_ += arma::dot(y, g) / count_;
    const arma::vec shift = mean_y + basis_ * arma::vec(basis_.t() * mean_g);
    std::copy(shift.begin(), shift.end(), shift_.begin());
    // The largest eigenvalue of a sample covariance is too large by about this factor.
    const double inflation = 1 + std::sqrt(static_cast<double>(m_) / count_);
    widest_ = std::max(widest_, std::pow(s.max(), 0.25) / inflation);
    return true;
  }

  void fit_diagonal() {
    // The largest of many sample sds is too large by about this factor.
    const double inflation =
        1 + std::sqrt(2 * std::log1p(static_cast<double>(window_.diagonal.size())) / count_);
    for (std::size_t i = m_; i < metric_.dimension(); ++i) {
      const Window::Sums& sums = window_.diagonal[i - m_];
      const double y = sums.y / count_, g = sums.g / count_;
      const double c = sums.yy / count_ - y * y, curvature = sums.gg / count_ - g * g;
      if (!(c > 1e-12 * y * y) || !std::isfinite(c * curvature)) continue;
      const double s = c * curvature < 1e-16 ? 1 : c * curvature;
      stretch_[i] = std::sqrt(c / std::sqrt(s));
      shift_[i] = y + stretch_[i] * stretch_[i] * g;
      spread_ += std::sqrt(s);
      covariance_ += sums.yg / count_ - y * g;
      widest_ = std::max(widest_, std::pow(s, 0.25) / inflation);
    }
  }

  const Metric& metric_;
  const Window& window_;
  std::size_t m_;
  double count_, widest_ = 1;
  // Summed over the coordinates: sd(y) sd(g), and cov(y, g).
  double spread_ = 0, covariance_ = 0;
  arma::mat basis_;
  std::vector<double> shift_, stretch_;
};

}  // namespace antithetic
