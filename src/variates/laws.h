// The univariate laws of the coupled generators. R/code-stand-ins.R asks for them by name.
#pragma once

#include <Rcpp.h>

#include <array>
#include <climits>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <stdexcept>

#include "monotone.h"
#include "truncated_normal.h"

namespace antithetic {

struct Law {
  static constexpr std::size_t most_parameters = 4;
  const char* name;
  std::size_t parameters, uniforms;
  SEXPTYPE type;
  // Whether `draw` serves the parameters p. If not, R's own generator gets the call.
  bool (*serves)(const double* p);
  double (*draw)(const double* p, const Uniforms& u);

  bool is(const char* other) const { return std::strcmp(name, other) == 0; }
  bool is_normal() const { return is("normal") || is("lognormal"); }
};

namespace laws {

using In = const double*;

inline bool positive(double x) { return x > 0 && std::isfinite(x); }
inline bool non_negative(double x) { return x >= 0 && std::isfinite(x); }
inline bool count(double x) { return x >= 0 && x < INT_MAX && x == std::floor(x); }
inline bool poisson_mean(double x) { return x >= 0 && x <= 1e9; }  // the variate fits an integer
inline bool waiting_fits(double size, double mean) {
  return positive(size) && mean >= 0 && mean <= 1e7 * std::fmin(size, 1);
}
inline bool location_and_scale(In p) { return std::isfinite(p[0]) && non_negative(p[1]); }

inline double chi_square(double df, const Uniforms& u) { return 2 * standard_gamma(df / 2, u); }

// A non-central chi-square is a Poisson mixture of central ones. This gives their df.
inline double mixed_df(double df, double ncp, double u) {
  return df + 2 * poisson_quantile(u, ncp / 2);
}

// A chi-square over its df.
inline double mean_square(double df, const Uniforms& u) {
  return std::isinf(df) ? 1 : chi_square(df, u) / df;
}

inline constexpr std::array<Law, 21> all = {{
    {"normal", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u) { return p[0] + p[1] * u.normal(); }},
    {"uniform", 2, 1, REALSXP, [](In p) { return non_negative(p[1] - p[0]); },
     [](In p, const Uniforms& u) { return p[0] + (p[1] - p[0]) * u[0]; }},
    {"gamma", 2, 2, REALSXP, [](In p) { return non_negative(p[0]) && non_negative(p[1]); },
     [](In p, const Uniforms& u) { return p[1] * standard_gamma(p[0], u); }},
    {"binomial", 2, 1, INTSXP, [](In p) { return count(p[0]) && p[1] >= 0 && p[1] <= 1; },
     [](In p, const Uniforms& u) { return binomial_quantile(u[0], p[0], p[1]); }},
    {"beta", 2, 4, REALSXP,
     [](In p) { return positive(p[0]) && positive(p[1]) && std::fmin(p[0], p[1]) > 1e-300; },
     [](In p, const Uniforms& u) { return standard_beta(p[0], p[1], u); }},
    {"poisson", 1, 1, INTSXP, [](In p) { return poisson_mean(p[0]); },
     [](In p, const Uniforms& u) { return poisson_quantile(u[0], p[0]); }},
    {"exponential", 1, 1, REALSXP, [](In p) { return non_negative(p[0]); },
     [](In p, const Uniforms& u) { return -p[0] * std::log1p(-u[0]); }},
    {"chi_square", 1, 2, REALSXP, [](In p) { return non_negative(p[0]); },
     [](In p, const Uniforms& u) { return chi_square(p[0], u); }},
    {"truncated_normal", 4, 1, REALSXP,
     [](In p) { return std::isfinite(p[0]) && positive(p[1]) && p[2] < p[3]; },
     [](In p, const Uniforms& u) {
       const TruncatedNormal law(p[0], p[1], p[2], p[3]);
       // An interval below the mean is drawn as a mirror image, which would fall as u rises.
       const double v = p[3] <= p[0] ? 1 - u[0] : u[0];
       return law.value(v, standard_normal(law.probability(v)));
     }},
    {"lognormal", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u) { return std::exp(p[0] + p[1] * u.normal()); }},
    {"t", 1, 3, REALSXP, [](In p) { return p[0] > 0; },
     [](In p, const Uniforms& u) { return u.normal() / std::sqrt(mean_square(p[0], u.after(1))); }},
    {"cauchy", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u) { return R::qcauchy(u[0], p[0], p[1], 1, 0); }},
    {"logistic", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u) { return R::qlogis(u[0], p[0], p[1], 1, 0); }},
    {"weibull", 2, 1, REALSXP, [](In p) { return positive(p[0]) && positive(p[1]); },
     [](In p, const Uniforms& u) { return R::qweibull(u[0], p[0], p[1], 1, 0); }},
    {"geometric", 1, 1, INTSXP, [](In p) { return p[0] >= 1e-7 && p[0] <= 1; },
     [](In p, const Uniforms& u) { return std::floor(std::log1p(-u[0]) / std::log1p(-p[0])); }},
    {"negative_binomial", 2, 3, INTSXP,
     [](In p) { return waiting_fits(p[0], p[0] * (1 - p[1]) / p[1]) && p[1] > 0 && p[1] <= 1; },
     [](In p, const Uniforms& u) { return negative_binomial(p[0], p[1], 1 - p[1], u); }},
    {"negative_binomial_by_mean", 2, 3, REALSXP, [](In p) { return waiting_fits(p[0], p[1]); },
     [](In p, const Uniforms& u) {
       return negative_binomial(p[0], p[0] / (p[0] + p[1]), p[1] / (p[0] + p[1]), u);
     }},
    {"hypergeometric", 3, 1, INTSXP,
     [](In p) { return count(p[0]) && count(p[1]) && count(p[2]) && p[2] <= p[0] + p[1]; },
     [](In p, const Uniforms& u) { return hypergeometric_quantile(u[0], p[0], p[1], p[2]); }},
    {"f", 2, 4, REALSXP, [](In p) { return p[0] > 0 && p[1] > 0; },
     [](In p, const Uniforms& u) { return mean_square(p[0], u) / mean_square(p[1], u.after(2)); }},
    {"inverse_gaussian", 2, 2, REALSXP,
     [](In p) { return positive(p[0]) && positive(p[0] / p[1]); },
     [](In p, const Uniforms& u) { return inverse_gaussian(p[0], p[1], u); }},
    {"noncentral_chi_square", 2, 3, REALSXP,
     [](In p) { return non_negative(p[0]) && poisson_mean(p[1]); },
     [](In p, const Uniforms& u) { return chi_square(mixed_df(p[0], p[1], u[2]), u); }},
}};

}  // namespace laws

inline const Law& law_named(const char* name) {
  for (const Law& law : laws::all) {
    if (law.name[0] == name[0] && law.is(name)) return law;
  }
  throw std::logic_error("Unknown law.");
}

// A count that is drawn by inverting one uniform never falls as that uniform rises. So if the count
// is the same at both ends of a stretch of uniforms, it is the same in between. That saves most
// searches when many counts are drawn from one law.
class KnownCounts {
 public:
  static constexpr std::size_t stretches = 128;
  static bool helps(const Law& law, std::size_t n) {
    return law.type == INTSXP && law.uniforms == 1 && n >= 4 * stretches;
  }

  template <class Quantile>
  explicit KnownCounts(const Quantile& quantile) {
    ends_.front() = ends_.back() = -1;
    for (std::size_t i = 1; i < stretches; ++i)
      ends_[i] = quantile(static_cast<double>(i) / stretches);
  }

  // The count for the uniform u, or -1 if it is not known.
  double at(double u) const {
    const auto i = static_cast<std::size_t>(u * stretches);
    return ends_[i] == ends_[i + 1] ? ends_[i] : -1;
  }

 private:
  std::array<double, stretches + 1> ends_;
};

}  // namespace antithetic
