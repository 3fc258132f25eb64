// The univariate laws of the coupled generators. R/model-generators.R asks for them by name.
#pragma once

#include <Rcpp.h>

#include <array>
#include <climits>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <stdexcept>

#include "models/truncated_normal.h"
#include "monotone_variates.h"

namespace antithetic {

struct Law {
  static constexpr std::size_t most_parameters = 4;
  const char* name;
  // Every variate takes the same number of uniforms, so that the elements of a call line up.
  std::size_t parameters, uniforms;
  SEXPTYPE type;
  // Whether `draw` serves the parameters p. If not, R's own generator gets the call.
  bool (*serves)(const double* p);
  double (*draw)(const double* p, const Uniforms& u, Source& source);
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

inline double chi_square(double df, const Uniforms& u, Source& source) {
  return 2 * standard_gamma(df / 2, u, source);
}

// A non-central chi-square is a Poisson mixture of central ones. This gives their df.
inline double mixed_df(double df, double ncp, double u) {
  return df + 2 * poisson_quantile(u, ncp / 2);
}

// A chi-square over its df, from three uniforms, or two if it is central.
inline double mean_square(double df, double ncp, const Uniforms& u, Source& source) {
  return std::isinf(df) ? 1 : chi_square(ncp > 0 ? mixed_df(df, ncp, u[2]) : df, u, source) / df;
}

inline double student(double df, double ncp, const Uniforms& u, Source& source) {
  const double z = standard_normal(u[0]) + ncp;
  return std::isinf(df) ? z : z / std::sqrt(chi_square(df, u.after(1), source) / df);
}

inline constexpr std::array<Law, 22> all = {{
    {"normal", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u, Source&) { return p[0] + p[1] * standard_normal(u[0]); }},
    {"uniform", 2, 1, REALSXP, [](In p) { return non_negative(p[1] - p[0]); },
     [](In p, const Uniforms& u, Source&) { return p[0] + (p[1] - p[0]) * u[0]; }},
    {"gamma", 2, 2, REALSXP, [](In p) { return non_negative(p[0]) && non_negative(p[1]); },
     [](In p, const Uniforms& u, Source& source) {
       return p[1] * standard_gamma(p[0], u, source);
     }},
    {"binomial", 2, 1, INTSXP, [](In p) { return count(p[0]) && p[1] >= 0 && p[1] <= 1; },
     [](In p, const Uniforms& u, Source&) { return binomial_quantile(u[0], p[0], p[1]); }},
    {"beta", 2, 4, REALSXP,
     [](In p) { return positive(p[0]) && positive(p[1]) && std::fmin(p[0], p[1]) > 1e-300; },
     [](In p, const Uniforms& u, Source& source) { return standard_beta(p[0], p[1], u, source); }},
    {"poisson", 1, 1, INTSXP, [](In p) { return poisson_mean(p[0]); },
     [](In p, const Uniforms& u, Source&) { return poisson_quantile(u[0], p[0]); }},
    {"exponential", 1, 1, REALSXP, [](In p) { return non_negative(p[0]); },
     [](In p, const Uniforms& u, Source&) { return -p[0] * std::log1p(-u[0]); }},
    {"chi_square", 1, 2, REALSXP, [](In p) { return non_negative(p[0]); },
     [](In p, const Uniforms& u, Source& source) { return chi_square(p[0], u, source); }},
    {"truncated_normal", 4, 1, REALSXP,
     [](In p) { return std::isfinite(p[0]) && positive(p[1]) && p[2] < p[3]; },
     [](In p, const Uniforms& u, Source&) {
       const TruncatedNormal law(p[0], p[1], p[2], p[3]);
       // An interval below the mean is drawn as a mirror image, which would fall as u rises.
       const double v = p[3] <= p[0] ? 1 - u[0] : u[0];
       return law.value(v, standard_normal(law.probability(v)));
     }},
    {"lognormal", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u, Source&) {
       return std::exp(p[0] + p[1] * standard_normal(u[0]));
     }},
    {"t", 2, 3, REALSXP, [](In p) { return p[0] > 0 && std::isfinite(p[1]); },
     [](In p, const Uniforms& u, Source& source) { return student(p[0], p[1], u, source); }},
    {"cauchy", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u, Source&) { return R::qcauchy(u[0], p[0], p[1], 1, 0); }},
    {"logistic", 2, 1, REALSXP, location_and_scale,
     [](In p, const Uniforms& u, Source&) { return R::qlogis(u[0], p[0], p[1], 1, 0); }},
    {"weibull", 2, 1, REALSXP, [](In p) { return positive(p[0]) && positive(p[1]); },
     [](In p, const Uniforms& u, Source&) { return R::qweibull(u[0], p[0], p[1], 1, 0); }},
    {"geometric", 1, 1, INTSXP, [](In p) { return p[0] >= 1e-7 && p[0] <= 1; },
     [](In p, const Uniforms& u, Source&) {
       return std::floor(std::log1p(-u[0]) / std::log1p(-p[0]));
     }},
    {"negative_binomial", 2, 3, INTSXP,
     [](In p) { return waiting_fits(p[0], p[0] * (1 - p[1]) / p[1]) && p[1] > 0 && p[1] <= 1; },
     [](In p, const Uniforms& u, Source& source) {
       return negative_binomial(p[0], p[1], 1 - p[1], u, source);
     }},
    {"negative_binomial_by_mean", 2, 3, REALSXP, [](In p) { return waiting_fits(p[0], p[1]); },
     [](In p, const Uniforms& u, Source& source) {
       return negative_binomial(p[0], p[0] / (p[0] + p[1]), p[1] / (p[0] + p[1]), u, source);
     }},
    {"hypergeometric", 3, 1, INTSXP,
     [](In p) { return count(p[0]) && count(p[1]) && count(p[2]) && p[2] <= p[0] + p[1]; },
     [](In p, const Uniforms& u, Source&) {
       return hypergeometric_quantile(u[0], p[0], p[1], p[2]);
     }},
    {"f", 3, 5, REALSXP, [](In p) { return p[0] > 0 && p[1] > 0 && poisson_mean(p[2]); },
     [](In p, const Uniforms& u, Source& source) {
       const double above = mean_square(p[0], p[2], u, source);
       return above / mean_square(p[1], 0, u.after(3), source);
     }},
    {"inverse_gaussian", 2, 2, REALSXP,
     [](In p) { return positive(p[0]) && positive(p[0] / p[1]); },
     [](In p, const Uniforms& u, Source&) { return inverse_gaussian(p[0], p[1], u); }},
    {"noncentral_chi_square", 2, 3, REALSXP,
     [](In p) { return non_negative(p[0]) && poisson_mean(p[1]); },
     [](In p, const Uniforms& u, Source& source) {
       return chi_square(mixed_df(p[0], p[1], u[2]), u, source);
     }},
    {"noncentral_beta", 3, 5, REALSXP,
     [](In p) {
       return positive(p[0]) && positive(p[1]) && std::fmin(p[0], p[1]) > 1e-300 &&
              poisson_mean(p[2]);
     },
     [](In p, const Uniforms& u, Source& source) {
       return standard_beta(mixed_df(2 * p[0], p[2], u[4]) / 2, p[1], u, source);
     }},
}};

}  // namespace laws

inline const Law& law_named(const char* name) {
  for (const Law& law : laws::all) {
    if (law.name[0] == name[0] && std::strcmp(law.name, name) == 0) return law;
  }
  throw std::logic_error("Unknown law.");
}

}  // namespace antithetic
