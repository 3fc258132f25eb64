// Warm-up's strategy for long tails: which coordinates have one, and the rule that shortens it.
#pragma once

#include <RcppArmadillo.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "adaptation_window.h"
#include "reshaping.h"

namespace antithetic {

// One coordinate's values and gradients at some draws.
class TailFit {
 public:
  TailFit(const Window& window, std::size_t coordinate)
      : coordinate_(coordinate), x_(std::min<std::size_t>(window.count, 200)), g_(x_.n_elem) {
    for (arma::uword i = 0; i < x_.n_elem; ++i) {
      const std::size_t at = i * window.count / x_.n_elem * window.dimension + coordinate;
      x_[i] = window.positions[at];
      g_[i] = window.gradients[at];
    }
  }

  // The best of a few rules, if it leaves the coordinate clearly nearer to a normal.
  std::optional<Tail> run() const {
    const double mean = arma::mean(x_), sd = arma::stddev(x_);
    double to_beat = 0.9 * stiffness(x_, g_);
    // A wall on the right makes the gradient's long tail negative.
    const double sign = arma::mean(arma::pow(g_ - arma::mean(g_), 3)) < 0 ? 1 : -1;
    std::optional<Tail> best;
    for (const double resolution : {0.15, 0.5}) {
      for (const double shift : {-0.5, 0.25, 1.0, 1.75}) {
        if (!(to_beat > 1)) return best;
        const Tail tail{coordinate_, mean + sign * shift * std::min(sd, 1.0), sign, resolution};
        arma::vec theta = x_, slopes = g_;
        for (arma::uword i = 0; i < x_.n_elem; ++i) tail.to_sampler(theta[i], slopes[i]);
        const double found = stiffness(theta, slopes);
        if (!(found < to_beat)) continue;
        to_beat = found;
        best = tail;
      }
    }
    return best;
  }

 private:
  // The sd of the values times that of the gradients. It is 1 for a normal, and more for any other
  // law. Their covariance is -1 on average, so adding it and 1 changes only the noise, which falls.
  static double stiffness(const arma::vec& x, const arma::vec& g) {
    const arma::vec a = x - arma::mean(x), b = g - arma::mean(g);
    const auto n = static_cast<double>(x.n_elem);
    return 1 + (arma::norm(a) * arma::norm(b) + arma::dot(a, b)) / n;
  }

  std::size_t coordinate_;
  arma::vec x_, g_;
};

// Fits the first `count` coordinates, and moves the `window` by the rules that it finds.
inline std::vector<Tail> shorten_tails(Window& window, std::size_t count) {
  Reshaping found;
  for (std::size_t i = 0; i < count; ++i) {
    if (const std::optional<Tail> tail = TailFit(window, i).run()) found.tails.push_back(*tail);
  }
  window.to_sampler(found);
  return found.tails;
}

}  // namespace antithetic
