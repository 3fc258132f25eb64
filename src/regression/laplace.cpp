// The linear algebra that comes before and after the Gibbs sampler of a probit.
#include "design.h"

#include <antithetic/feed.h>

#include <algorithm>
#include <cmath>

namespace antithetic {

namespace {

// log Phi(t) and its first derivative, and minus its second.
struct Term {
  double value, slope, curvature;
};

Term log_cdf(double t) {
  const double mills = mills_ratio(std::abs(t));
  const double density = t > 0 ? std::exp(-t * t / 2) / sqrt_two_pi : 0;
  const double value =
      t > 0 ? std::log1p(-density * mills) : std::log(mills / sqrt_two_pi) - t * t / 2;
  const double slope = t > 0 ? density / (1 - density * mills) : 1 / mills;
  return {value, slope, t < -1e4 ? 1 : slope * (slope + t)};  // slope + t cancels far out
}

struct Expansion {
  double value;
  arma::vec gradient;
  arma::mat information;
};

Expansion expand(const Design& design, const arma::vec& gamma) {
  const arma::vec pull = design.precision * (design.prior_mean - gamma);
  Expansion at{arma::dot(pull, gamma - design.prior_mean) / 2, pull, design.precision};
  over_blocks(design.x, [&](const arma::span& rows) {
    arma::mat x = design.x.rows(rows);
    const arma::vec eta = x * gamma;
    arma::vec slope(x.n_rows, arma::fill::zeros), curvature(x.n_rows, arma::fill::zeros);
    for (arma::uword i = 0; i < x.n_rows; ++i) {
      const arma::uword row = rows.a + i;
      for (const double sign : {1.0, -1.0}) {
        const double count = sign > 0 ? design.successes[row] : design.failures[row];
        if (count == 0) continue;
        const Term term = log_cdf(sign * (eta[i] + design.offset_at(row)));
        at.value += count * term.value;
        slope[i] += count * sign * term.slope;
        curvature[i] += count * term.curvature;
      }
    }
    at.gradient += x.t() * slope;
    x.each_col() %= arma::sqrt(curvature);
    at.information += x.t() * x;
  });
  return at;
}

// A square root of the inverse. The ridge matters only where the likelihood has underflowed.
arma::mat inverse_root(const arma::mat& information) {
  arma::mat root, inverse;
  if (!information.is_finite() ||
      !arma::chol(root, arma::symmatu(information) + 1e-12 * arma::eye(arma::size(information))) ||
      !arma::inv(inverse, arma::trimatu(root))) {
    return arma::eye(arma::size(information));
  }
  return inverse;
}

}  // namespace

// Newton's method with step halving. The log posterior is concave and, being proper, has a peak.
Laplace approximate(const Design& design) {
  arma::vec gamma(design.x.n_cols, arma::fill::zeros);
  Expansion at = expand(design, gamma);
  arma::mat root = inverse_root(at.information);
  double fraction = 1;
  for (int trial = 0; trial < 200; ++trial) {
    const arma::vec whitened = root.t() * at.gradient;
    const arma::vec step = root * whitened;
    if (arma::norm(whitened) < 0.05) return {gamma + step, root};
    const Expansion next = expand(design, gamma + fraction * step);
    if (next.value > at.value) {
      gamma += fraction * step;
      at = next;
      root = inverse_root(at.information);
      fraction = std::min(1.0, 4 * fraction);
    } else {
      fraction /= 4;
    }
    check_interrupt();
  }
  return {gamma, root};
}

arma::mat dispersed_normals(const Settings& settings, std::size_t group, arma::uword p) {
  const Run& run = settings.run;
  Feed normals(settings.kernels.normals, run.coupling.for_normals(),
               run.address(group).with(Purpose::start), p, 1);
  normals.seek(0);
  arma::mat z(p, run.k());
  for (arma::uword j = 0; j < z.n_cols; ++j) std::copy_n(normals.chain(j), p, z.colptr(j));
  return 2 * z;
}

void Design::to_coefficients(const Columns& columns, std::size_t rows) const {
  constexpr std::size_t block = 512;
  for (std::size_t first = 0; first < rows; first += block) {
    const arma::uword count = std::min(block, rows - first);
    for (arma::uword a = 0; a < x.n_cols; ++a) {
      arma::vec beta(columns[a] + first, count, false, true);
      beta *= unwhiten(a, a);
      for (arma::uword b = a + 1; b < x.n_cols; ++b) {
        beta += unwhiten(a, b) * arma::vec(columns[b] + first, count, false, true);
      }
    }
    if (x.n_cols > 50 || first % (64 * block) == 63 * block) check_interrupt();
  }
}

}  // namespace antithetic
