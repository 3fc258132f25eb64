// The C++ side of the stand-ins for R's generators. They serve valid arguments only. For any others
// they draw nothing and return NULL, and R's own generator then gives its result, warning or error.
#pragma once

#include <Rcpp.h>

#include <array>
#include <climits>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "bridge/numbers.h"
#include "source.h"
#include "variates/laws.h"
#include "variates/vectors.h"

namespace antithetic {

using Parameters = std::array<Numbers, Law::most_parameters>;

// Calls action(i, p) with the recycled parameters of each of n variates.
template <class Action>
void recycling(const Parameters& given, std::size_t used, std::size_t n, const Action& action) {
  std::array<std::size_t, Law::most_parameters> at{};
  std::array<double, Law::most_parameters> p{};
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t a = 0; a < used; ++a) {
      if (i > 0 && given[a].size() == 1) continue;
      p[a] = given[a][at[a]];
      if (++at[a] == given[a].size()) at[a] = 0;
    }
    action(i, p.data());
  }
}

inline bool wants_values(Source& source) {
  return source.leader() != nullptr && source.leader()->wants_values();
}

inline SEXP draw_variates(Source& source, const Law& law, SEXP how_many, const Parameters& given) {
  if (Rf_isVector(how_many) == 0) return R_NilValue;
  const double wanted =
      XLENGTH(how_many) == 1 ? Numbers(how_many).only() : static_cast<double>(XLENGTH(how_many));
  if (!(wanted >= 0 && wanted < INT_MAX)) return R_NilValue;
  const auto n = static_cast<std::size_t>(wanted);
  bool served = true, scalars = true;
  for (std::size_t a = 0; a < law.parameters; ++a) {
    if (given[a].size() == 0) return R_NilValue;
    scalars = scalars && given[a].size() == 1;
  }
  recycling(given, law.parameters, scalars ? 1 : n,
            [&](std::size_t, const double* p) { served = served && law.serves(p); });
  if (!served) return R_NilValue;

  const Rcpp::Shield<SEXP> result(Rf_allocVector(law.type, static_cast<R_xlen_t>(n)));
  double* reals = law.type == REALSXP ? REAL(result) : nullptr;
  int* integers = law.type == REALSXP ? nullptr : INTEGER(result);
  Variates variates = source.reserve({n, &law, &given});
  std::optional<KnownCounts> known;
  const auto draw = [&](std::size_t i, const double* p) {
    const Uniforms u = variates.next();
    if (i == 0 && scalars && KnownCounts::helps(law, n)) {
      known.emplace([&](double first) { return law.draw(p, u.starting_with(first)); });
    }
    double x = known ? known->at(u[0]) : -1;
    if (x < 0) x = law.draw(p, u);
    if (reals != nullptr) reals[i] = x;
    if (integers != nullptr) integers[i] = static_cast<int>(x);
  };
  if (scalars && reals != nullptr && law.is("normal")) {
    // The commonest call. Its normals are already made, so calling `draw` would be most of its
    // cost.
    const double mean = given[0][0], sd = given[1][0];
    for (std::size_t i = 0; i < n; ++i) reals[i] = mean + sd * variates.next().normal();
  } else {
    recycling(given, law.parameters, n, draw);
  }
  if (wants_values(source)) source.leader()->remember(result);
  return result;
}

// How many weights are positive, or 0 if they are not valid weights.
inline std::size_t positive_weights(const Numbers& weights) {
  std::size_t positive = 0;
  double total = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (!(weights[i] >= 0)) return 0;
    positive += weights[i] > 0 ? 1 : 0;
    total += weights[i];
  }
  return std::isfinite(total) && total > 1e-290 ? positive : 0;
}

// Returns the indices of the picks. `items` is the vector that they index, or NULL.
inline SEXP draw_sample(Source& source, double n, double size, double replace, SEXP prob,
                        SEXP items) {
  if (!laws::count(n) || n == 0 || !(size >= 0 && size < INT_MAX) || std::isnan(replace)) {
    return R_NilValue;
  }
  const auto count = static_cast<std::size_t>(size);
  const Numbers weights(prob);
  const bool weighted = Rf_isNull(prob) == 0;
  if (weighted && static_cast<double>(weights.size()) != n) return R_NilValue;
  const std::size_t possible = weighted ? positive_weights(weights) : static_cast<std::size_t>(n);
  if (possible == 0 || (replace == 0 && count > possible)) return R_NilValue;
  // R can sample from a very large population without listing it, which sample_evenly() cannot.
  if (!weighted && replace == 0 && count > 1 && n > 1e7) return R_NilValue;

  const Rcpp::Shield<SEXP> picks(Rf_allocVector(INTSXP, static_cast<R_xlen_t>(count)));
  const leading::Picking picking{static_cast<std::size_t>(n), replace != 0, weights, items};
  Variates variates = source.reserve({count, nullptr, nullptr, &picking});
  if (weighted) {
    sample_weighted(weights.copied(), replace != 0, variates, INTEGER(picks), count);
  } else {
    std::vector<int> pool;
    sample_evenly(possible, replace != 0, variates, INTEGER(picks), count, pool);
  }
  if (wants_values(source)) source.leader()->remember(leading::picked_values(picking, picks));
  return picks;
}

inline SEXP draw_multinomials(Source& source, double n, double size, const Numbers& weights) {
  if (!laws::count(n) || !laws::count(size) || positive_weights(weights) == 0) return R_NilValue;
  const std::size_t cells = weights.size(), count = static_cast<std::size_t>(n);
  const Rcpp::Shield<SEXP> result(
      Rf_allocMatrix(INTSXP, static_cast<int>(cells), static_cast<int>(count)));
  Variates variates = source.reserve({count * cells, nullptr, nullptr, nullptr, cells});
  multinomials(count, size, weights.copied(), variates, INTEGER(result));
  return result;
}

inline SEXP draw_wisharts(Source& source, double n, double df, SEXP sigma) {
  if (Rf_isMatrix(sigma) == 0 || TYPEOF(sigma) != REALSXP) return R_NilValue;
  const int side = Rf_nrows(sigma);
  if (side == 0 || Rf_ncols(sigma) != side || !laws::count(n) || n == 0 || !std::isfinite(df) ||
      df < side) {
    return R_NilValue;
  }
  const auto p = static_cast<std::size_t>(side), count = static_cast<std::size_t>(n);
  const Rcpp::Shield<SEXP> result(Rf_alloc3DArray(REALSXP, side, side, static_cast<int>(n)));
  const std::vector<double> root = upper_root(REAL(sigma), p);
  if (root.empty()) return R_NilValue;
  const std::size_t cells = p * (p + 1) / 2;
  Variates variates = source.reserve({count * cells, nullptr, nullptr, nullptr, cells});
  wisharts(count, df, root, p, variates, REAL(result));
  return result;
}

}  // namespace antithetic
