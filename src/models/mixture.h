// Data augmentation for the weight p of p f0 + (1 - p) f1, under a uniform prior:
// Craiu and Meng (2005), section 2.3.
#pragma once

#include <antithetic/quantiles.h>

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace antithetic {

class Mixture {
 public:
  Mixture(std::vector<double> f0, std::vector<double> f1, bool by_inversion)
      : f0_(std::move(f0)), f1_(std::move(f1)), by_inversion_(by_inversion) {}

  static std::size_t n_state() { return 1; }
  std::size_t n_unif() const { return by_inversion_ ? f0_.size() + 1 : 2 * f0_.size() + 2; }

  // Given that m points come from f0, p is Beta(m + 1, n - m + 1).
  void update(double* p, const double* u) const {
    const std::size_t n = f0_.size(), m = count_from_f0(p[0], u);
    p[0] = by_inversion_ ? qbeta(u[n], static_cast<double>(m + 1), static_cast<double>(n - m + 1))
                         : share_of_exponentials(u + n, m + 1, n + 2);
  }

 private:
  // u <= p f0 / (p f0 + (1 - p) f1), multiplied out. A point that f0 cannot explain stays with f1
  // even at p = 1, which keeps the count monotone in p.
  std::size_t count_from_f0(double p, const double* u) const {
    std::size_t m = 0;
    for (std::size_t i = 0; i < f0_.size(); ++i) {
      m += static_cast<std::size_t>(f0_[i] > 0 &&
                                    u[i] * (1 - p) * f1_[i] <= (1 - u[i]) * p * f0_[i]);
    }
    return m;
  }

  static double share_of_exponentials(const double* u, std::size_t first, std::size_t all) {
    double part = 0, total = 0;
    for (std::size_t r = 0; r < all; ++r) {
      total -= std::log(1 - u[r]);
      if (r + 1 == first) part = total;
    }
    return part / total;
  }

  std::vector<double> f0_, f1_;
  bool by_inversion_;
};

}  // namespace antithetic
