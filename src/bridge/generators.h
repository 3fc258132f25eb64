// The coupled versions of R's generators. They serve valid arguments only. For any others they
// draw nothing and return NULL, and R's own generator then gives its own result, warning or error.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "laws.h"

namespace antithetic {

// Makes `source` the one that generators use, while this object lives. An update may itself run a
// sampler, so the one before is put back.
class UsingSource {
 public:
  explicit UsingSource(Source& source) : before_(std::exchange(current, &source)) {}
  UsingSource(const UsingSource&) = delete;
  UsingSource& operator=(const UsingSource&) = delete;
  ~UsingSource() { current = before_; }

  static inline Source* current = nullptr;

 private:
  Source* before_;
};

// An argument read as doubles, without a copy. It is empty unless it holds numbers.
class Numbers {
 public:
  Numbers() = default;
  explicit Numbers(SEXP x) {
    if (Rf_isNumeric(x) == 0) return;
    size_ = static_cast<std::size_t>(XLENGTH(x));
    if (TYPEOF(x) == REALSXP) {
      reals_ = REAL(x);
    } else {
      integers_ = TYPEOF(x) == LGLSXP ? LOGICAL(x) : INTEGER(x);
    }
  }
  std::size_t size() const { return size_; }
  double operator[](std::size_t i) const {
    if (reals_ != nullptr) return reals_[i];
    return integers_[i] == NA_INTEGER ? NA_REAL : integers_[i];
  }
  double only() const { return size_ == 1 ? (*this)[0] : NA_REAL; }

 private:
  const double* reals_ = nullptr;
  const int* integers_ = nullptr;
  std::size_t size_ = 0;
};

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

// A count that inverts one uniform rises with it. So if it is the same at both ends of a stretch of
// uniforms, it is known in between. That saves most searches when one law gives many counts.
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

  // -1 if it is not known.
  double at(double u) const {
    const auto i = static_cast<std::size_t>(u * stretches);
    return ends_[i] == ends_[i + 1] ? ends_[i] : -1;
  }

 private:
  std::array<double, stretches + 1> ends_;
};

inline SEXP draw_variates(Source& source, std::size_t site, const Law& law, SEXP how_many,
                          const Parameters& given) {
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
  const Uniforms uniforms = source.feed.reserve(site, n * law.uniforms);
  std::array<double, 64> firsts{};
  std::optional<KnownCounts> known;
  recycling(given, law.parameters, n, [&](std::size_t i, const double* p) {
    const std::size_t at = i % firsts.size(), start = i * law.uniforms;
    if (at == 0) {
      uniforms.after(start).read(law.uniforms, firsts.data(), std::min(firsts.size(), n - i));
    }
    const auto draw = [&](double u) { return law.draw(p, uniforms.after(start, u), source); };
    if (i == 0 && scalars && KnownCounts::helps(law, n)) known.emplace(draw);
    double x = known ? known->at(firsts[at]) : -1;
    if (x < 0) x = draw(firsts[at]);
    if (reals != nullptr) reals[i] = x;
    if (integers != nullptr) integers[i] = static_cast<int>(x);
  });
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

// Inverts the weights' running sum in the order given. R sorts them first, which would make the
// result jump about as they change.
inline void sample_weighted(const Numbers& given, bool replace, Uniforms& uniforms, int* picks,
                            std::size_t size) {
  std::vector<double> weights(given.size()), sums(given.size());
  for (std::size_t i = 0; i < given.size(); ++i) weights[i] = given[i];
  for (std::size_t s = 0; s < size; ++s) {
    if (s == 0 || !replace) std::partial_sum(weights.begin(), weights.end(), sums.begin());
    const double level = std::fmax(uniforms.next() * sums.back(), 0x1p-1074);
    const auto pick = std::lower_bound(sums.begin(), sums.end(), level) - sums.begin();
    if (!replace) weights[static_cast<std::size_t>(pick)] = 0;
    picks[s] = static_cast<int>(pick) + 1;
  }
}

inline void sample_evenly(std::size_t n, bool replace, Uniforms& uniforms, int* picks,
                          std::size_t size) {
  const auto below = [&](std::size_t count) {
    const auto pick = static_cast<std::size_t>(uniforms.next() * static_cast<double>(count));
    return std::min(pick, count - 1);
  };
  if (replace || size == 1) {
    for (std::size_t s = 0; s < size; ++s) picks[s] = static_cast<int>(below(n)) + 1;
    return;
  }
  std::vector<int> pool(n);
  std::iota(pool.begin(), pool.end(), 1);
  for (std::size_t s = 0; s < size; ++s) {
    std::swap(pool[s], pool[s + below(n - s)]);
    picks[s] = pool[s];
  }
}

inline SEXP draw_sample(Source& source, std::size_t site, double n, double size, double replace,
                        SEXP prob) {
  if (!laws::count(n) || n == 0 || !(size >= 0 && size < INT_MAX) || std::isnan(replace)) {
    return R_NilValue;
  }
  const auto count = static_cast<std::size_t>(size);
  const Numbers weights(prob);
  const bool weighted = Rf_isNull(prob) == 0;
  if (weighted && static_cast<double>(weights.size()) != n) return R_NilValue;
  const std::size_t possible = weighted ? positive_weights(weights) : static_cast<std::size_t>(n);
  if (possible == 0 || (replace == 0 && count > possible)) return R_NilValue;
  // R draws a few of very many without listing them all.
  if (!weighted && replace == 0 && count > 1 && n > 1e7) return R_NilValue;

  const Rcpp::Shield<SEXP> picks(Rf_allocVector(INTSXP, static_cast<R_xlen_t>(count)));
  Uniforms uniforms = source.feed.reserve(site, count);
  if (weighted) {
    sample_weighted(weights, replace != 0, uniforms, INTEGER(picks), count);
  } else {
    sample_evenly(possible, replace != 0, uniforms, INTEGER(picks), count);
  }
  return picks;
}

// Each cell is binomial, given the cells before it.
inline SEXP draw_multinomials(Source& source, std::size_t site, double n, double size,
                              const Numbers& weights) {
  if (!laws::count(n) || !laws::count(size) || positive_weights(weights) == 0) return R_NilValue;
  const std::size_t cells = weights.size(), count = static_cast<std::size_t>(n);
  const Rcpp::Shield<SEXP> result(
      Rf_allocMatrix(INTSXP, static_cast<int>(cells), static_cast<int>(count)));
  std::vector<double> from_here(cells + 1);
  for (std::size_t c = cells; c-- > 0;) from_here[c] = from_here[c + 1] + weights[c];
  Uniforms uniforms = source.feed.reserve(site, count * cells);
  int* cell = INTEGER(result);
  for (std::size_t i = 0; i < count; ++i) {
    double left = size;
    for (std::size_t c = 0; c < cells; ++c) {
      const double u = uniforms.next();
      const double x = left > 0 ? binomial_quantile(u, left, weights[c] / from_here[c]) : 0;
      *cell++ = static_cast<int>(x);
      left -= x;
    }
  }
  return result;
}

// The upper triangular U with U'U = sigma, read from sigma's upper triangle as R does. It is empty
// unless sigma is positive definite.
inline std::vector<double> upper_root(const Numbers& sigma, std::size_t p) {
  std::vector<double> root(p * p);
  for (std::size_t j = 0; j < p; ++j) {
    for (std::size_t i = 0; i <= j; ++i) {
      const double *left = &root[i * p], *right = &root[j * p];
      const double rest = sigma[j * p + i] - std::inner_product(left, left + i, right, 0.0);
      if (i == j && !laws::positive(rest)) return {};
      root[j * p + i] = i == j ? std::sqrt(rest) : rest / left[i];
    }
  }
  return root;
}

// Bartlett's decomposition: W = (AU)'(AU), where A is upper triangular with standard normals above
// its diagonal, and A[i, i]^2 is chi-square with df - i degrees of freedom, for i from 0.
inline SEXP draw_wisharts(Source& source, std::size_t site, double n, double df, SEXP sigma) {
  if (Rf_isMatrix(sigma) == 0 || TYPEOF(sigma) != REALSXP) return R_NilValue;
  const int side = Rf_nrows(sigma);
  if (side == 0 || Rf_ncols(sigma) != side || !laws::count(n) || n == 0 || !std::isfinite(df) ||
      df < side) {
    return R_NilValue;
  }
  const auto p = static_cast<std::size_t>(side), count = static_cast<std::size_t>(n);
  const Rcpp::Shield<SEXP> result(Rf_alloc3DArray(REALSXP, side, side, static_cast<int>(n)));
  const std::vector<double> root = upper_root(Numbers(sigma), p);
  if (root.empty()) return R_NilValue;

  Uniforms uniforms = source.feed.reserve(site, count * p * (p + 3) / 2);
  std::vector<double> row(p), product(p * p);
  double* w = REAL(result);
  for (std::size_t draw = 0; draw < count; ++draw, w += p * p) {
    for (std::size_t i = 0; i < p; ++i) {
      row[i] = std::sqrt(laws::chi_square(df - static_cast<double>(i), uniforms, source));
      uniforms = uniforms.after(2);
      for (std::size_t j = i; j < p; ++j) {
        if (j > i) row[j] = standard_normal(uniforms.next());
        product[j * p + i] = std::inner_product(&row[i], &row[j] + 1, &root[j * p + i], 0.0);
      }
    }
    for (std::size_t j = 0; j < p; ++j) {
      for (std::size_t i = 0; i <= j; ++i) {
        const double* column = &product[i * p];
        w[j * p + i] = w[i * p + j] =
            std::inner_product(column, column + i + 1, &product[j * p], 0.0);
      }
    }
  }
  return result;
}

}  // namespace antithetic
