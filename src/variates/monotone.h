// Gamma and count variates that rise with a uniform, and cost much less than R's quantile
// functions. They call R's distribution functions, so they are for the main thread only.
#pragma once

#include <Rcpp.h>
#include <antithetic/normal.h>

#include <algorithm>
#include <cmath>

#include "row_feed.h"

namespace antithetic {

// Marsaglia and Tsang (2000) propose d (1 + z / sqrt(9 d))^3 for a normal z, where d = shape - 1/3,
// and start again after a rejection. That would break the coupling in the tails, where nearly all
// rejections fall. But a rejected z has the distribution function (Phi - alpha F) / (1 - alpha),
// where alpha is the acceptance rate and F the gamma's distribution function at the proposal. So it
// can be turned back into a uniform, and that is inverted.
inline double gamma_after_rejection(double shape, double z, double proposal) {
  const double d = shape - 1.0 / 3;
  const double alpha = 1 / (sqrt_two_pi * std::sqrt(d) * R::dgamma(d, shape, 1, 0));
  const int lower = z < 0 ? 1 : 0;  // use the smaller tail, which keeps its precision
  const double tail = normal_cdf(-std::abs(z)) - alpha * R::pgamma(proposal, shape, 1, lower, 0);
  const double u = tail / std::fmax(1 - alpha, 0x1p-53);
  return R::qgamma(std::clamp(u, 0x1p-53, 1 - 0x1p-53), shape, 1, lower, 0);
}

// For a shape of at least 1, from a standard normal z and a uniform `test`.
inline double gamma_from_score(double shape, double z, double test) {
  const double d = shape - 1.0 / 3, square = z * z;
  const double root = 1 + z / std::sqrt(9 * d), v = root * root * root;
  // The first bound on the test is a cheap one, which implies the second.
  const bool accepted = v > 0 && (test < 1 - 0.0331 * square * square ||
                                  std::log(test) < square / 2 + d * (1 - v + std::log(v)));
  return accepted ? d * v : gamma_after_rejection(shape, z, d * v);
}

inline double gamma_from_one_up(double shape, const Uniforms& u) {
  return shape == 1 ? -std::log1p(-u[0]) : gamma_from_score(shape, u.normal(), u.spare());
}

// Gamma(shape, 1) from two uniforms. Below 1, Gamma(shape) = Gamma(shape + 1) U^(1 / shape).
inline double standard_gamma(double shape, const Uniforms& u) {
  if (shape == 0) return 0;
  if (u.by_inversion(shape, shape)) return R::qgamma(u[0], shape, 1, 1, 0);
  if (shape >= 1) return gamma_from_one_up(shape, u);
  return gamma_from_one_up(shape + 1, u) * std::pow(u[1], 1 / shape);
}

// Beta(a, b) from four uniforms, as X / (X + Y) for two gammas.
inline double standard_beta(double a, double b, const Uniforms& u) {
  if (u.by_inversion(std::fmin(a, b), std::fmax(a, b))) return R::qbeta(u[0], a, b, 1, 0);
  const double x = gamma_from_one_up(a < 1 ? a + 1 : a, u);
  const double y = gamma_from_one_up(b < 1 ? b + 1 : b, u.after(2));
  if (a >= 1 && b >= 1) return 1 / (1 + y / x);
  // With small shapes both gammas may underflow, but the log of their ratio does not.
  const double log_ratio =
      std::log(y / x) + (b < 1 ? std::log(u[3]) / b : 0) - (a < 1 ? std::log(u[1]) / a : 0);
  return 1 / (1 + std::exp(log_ratio));
}

// The least count whose distribution function reaches u. The search starts at x, which has
// probability `mass` and distribution function `cdf`. ratio(x) is P(x + 1) / P(x).
template <class Ratio>
double search_count(double u, double x, double mass, double cdf, const Ratio& ratio) {
  while (x > 0 && u <= cdf - mass) {
    cdf -= mass;
    mass /= ratio(--x);
  }
  while (u > cdf) {
    mass *= ratio(x);
    if (cdf + mass == cdf) break;  // rounding has left the total just short of u
    cdf += mass;
    ++x;
  }
  return x;
}

// Below this mean, searching up from 0 costs less than one call of the distribution function.
inline constexpr double short_search = 100;

inline double poisson_quantile(double u, double mean) {
  const auto ratio = [&](double x) { return mean / (x + 1); };
  if (mean < short_search) {
    const double mass = std::exp(-mean);
    return search_count(u, 0, mass, mass, ratio);
  }
  // Cornish and Fisher's expansion is seldom off by more than one.
  const double z = standard_normal(u);
  const double x = std::round(mean + std::sqrt(mean) * z + (z * z - 1) / 6);
  return search_count(u, x, R::dpois(x, mean, 0), R::ppois(x, mean, 1, 0), ratio);
}

inline double binomial_quantile(double u, double size, double p) {
  if (size == 1) return u > 1 - p ? 1 : 0;
  if (p > 0.5) return size - binomial_quantile(1 - u, size, 1 - p);
  const double mean = size * p, odds = p / (1 - p);
  const auto ratio = [&](double x) { return odds * (size - x) / (x + 1); };
  if (mean < short_search) {
    const double mass = std::exp(size * std::log1p(-p));
    return search_count(u, 0, mass, mass, ratio);
  }
  const double z = standard_normal(u);
  const double x = std::round(mean + std::sqrt(mean * (1 - p)) * z + (1 - 2 * p) * (z * z - 1) / 6);
  return search_count(u, x, R::dbinom(x, size, p, 0), R::pbinom(x, size, p, 1, 0), ratio);
}

// The failures before `size` successes, each of chance p. The chance q of failure is given too,
// since either may be tiny. Where a search would be long, this is a Poisson with a gamma mean.
inline double negative_binomial(double size, double p, double q, const Uniforms& u) {
  if (size * q / p >= short_search || p <= 0.01) {
    return poisson_quantile(u[2], standard_gamma(size, u) * q / p);
  }
  const double mass = std::exp(size * std::log1p(-q));
  return search_count(u[0], 0, mass, mass, [&](double x) { return q * (size + x) / (x + 1); });
}

// The white balls among `drawn` from an urn.
inline double hypergeometric_quantile(double u, double white, double black, double drawn) {
  const double least = std::fmax(drawn - black, 0);
  const auto ratio = [&](double above) {
    const double x = least + above;
    return (white - x) * (drawn - x) / ((x + 1) * (black - drawn + x + 1));
  };
  const double mode = std::floor((drawn + 1) * (white + 1) / (white + black + 2));
  return least + search_count(u, mode - least, R::dhyper(mode, white, black, drawn, 0),
                              R::phyper(mode, white, black, drawn, 1, 0), ratio);
}

// x / mean = exp(2 asinh(w sqrt(mean / shape) / 2)) rises with w, whose density is the normal's
// times 2 / (1 + x / mean) (Michael, Schucany and Haas 1976). So a normal z serves as w, except
// that a positive one sometimes changes sign.
inline double inverse_gaussian(double mean, double shape, const Uniforms& u) {
  const double z = u.normal();
  const double ratio = std::exp(2 * std::asinh(z * std::sqrt(mean / shape) / 2));
  return z > 0 && (1 - u[1]) * (1 + ratio) > 2 ? mean / ratio : mean * ratio;
}

}  // namespace antithetic
