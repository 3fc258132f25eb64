// A state in the shape that the user gave it, a vector or a list of vectors and arrays, and the
// same state as a row of numbers.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "numbers.h"

namespace antithetic {

class StateShape {
 public:
  // `spec` has an example state in `shape`, the names of its `variables`, and `conform`: an R
  // function that gives any state the example's attributes and order, or says why it cannot.
  explicit StateShape(const Rcpp::List& spec)
      : shape_(static_cast<SEXP>(spec["shape"])),
        variables_(static_cast<SEXP>(spec["variables"])),
        conform_(static_cast<SEXP>(spec["conform"])) {}

  std::size_t size() const { return static_cast<std::size_t>(variables_.size()); }

  // Returns what an update gave, in the example's shape, and writes its numbers to x. Types are
  // kept, since a logical index does not mean the same as its 0s and 1s. The state is a copy, since
  // compiled code may write its next result over this one.
  SEXP read(SEXP value, double* x) const {
    SEXP quick = conform_quickly(value, shape_);
    const Rcpp::Shield<SEXP> state(quick != R_NilValue ? quick : slowly(value));
    const bool listed = TYPEOF(state) == VECSXP;
    R_xlen_t v = 0;
    for (R_xlen_t part = 0; part < (listed ? XLENGTH(state) : 1); ++part) {
      const Numbers numbers(listed ? VECTOR_ELT(state, part) : static_cast<SEXP>(state));
      for (std::size_t i = 0; i < numbers.size(); ++i, ++v) {
        x[v] = numbers[i];
        if (std::isfinite(x[v])) continue;
        throw std::runtime_error("`" + Rcpp::as<std::string>(variables_[v]) + "` is " +
                                 (std::isnan(x[v]) ? "NaN or NA" : "infinite") +
                                 " in the new state. A state holds finite numbers only; "
                                 "`anti_run()` has no such limit.");
      }
    }
    return state;
  }

  // The state whose numbers are x. Each part has the example's type, if its numbers allow that.
  static SEXP build(SEXP shape, const double*& x) {
    const R_xlen_t n = XLENGTH(shape);
    const Rcpp::Shield<SEXP> part(Rf_allocVector(type_for(shape, x), n));
    SHALLOW_DUPLICATE_ATTRIB(part, shape);
    if (TYPEOF(part) == VECSXP) {
      for (R_xlen_t i = 0; i < n; ++i) SET_VECTOR_ELT(part, i, build(VECTOR_ELT(shape, i), x));
      return part;
    }
    if (TYPEOF(part) == REALSXP) {
      std::copy_n(x, n, REAL(part));
    } else {
      std::transform(x, x + n, TYPEOF(part) == LGLSXP ? LOGICAL(part) : INTEGER(part),
                     [](double value) { return static_cast<int>(value); });
    }
    x += n;
    return part;
  }
  SEXP build(const double* x) const { return build(shape_, x); }

 private:
  SEXP slowly(SEXP value) const { return Rf_duplicate(Rcpp::Shield<SEXP>(conform_(value))); }

  static SEXPTYPE type_for(SEXP shape, const double* x) {
    const auto type = static_cast<SEXPTYPE>(TYPEOF(shape));
    if (type == VECSXP || type == REALSXP) return type;
    const bool fits = std::all_of(x, x + XLENGTH(shape), [&](double value) {
      return type == LGLSXP ? value == 0 || value == 1
                            : std::abs(value) < INT_MAX && value == std::floor(value);
    });
    return fits ? type : REALSXP;
  }

  static bool same(SEXP a, SEXP b, SEXP attribute) {
    SEXP mine = Rf_getAttrib(a, attribute), theirs = Rf_getAttrib(b, attribute);
    return mine == theirs || R_compute_identical(mine, theirs, 0) != 0;
  }

  // Whether the two have the same extents, apart from extents of 1.
  static bool same_extents(SEXP a, SEXP b) {
    const auto extents = [](SEXP x) {
      const Numbers dim(Rf_getAttrib(x, R_DimSymbol));
      std::vector<double> longer;
      for (std::size_t i = 0; i < dim.size(); ++i) {
        if (dim[i] != 1) longer.push_back(dim[i]);
      }
      if (longer.size() < 2) longer.clear();  // the length says it all
      return longer;
    };
    return extents(a) == extents(b);
  }

  // The usual cases, which need no call of R. NULL for the others. Attributes of the user's own,
  // such as a cached log density, stay with the value.
  static SEXP conform_quickly(SEXP value, SEXP shape) {
    if (Rf_isVector(value) == 0 || XLENGTH(value) != XLENGTH(shape)) return R_NilValue;
    const bool same_names = same(value, shape, R_NamesSymbol);
    if (TYPEOF(shape) == VECSXP) {
      if (TYPEOF(value) != VECSXP || !same_names) return R_NilValue;
      if (!same(value, shape, R_ClassSymbol)) return R_NilValue;
      const Rcpp::Shield<SEXP> list(Rf_shallow_duplicate(value));
      for (R_xlen_t i = 0; i < XLENGTH(shape); ++i) {
        SEXP part = conform_quickly(VECTOR_ELT(value, i), VECTOR_ELT(shape, i));
        if (part == R_NilValue) return R_NilValue;
        SET_VECTOR_ELT(list, i, part);
      }
      return list;
    }
    if (Rf_isNumeric(value) == 0) return R_NilValue;
    if (same_names && same(value, shape, R_DimSymbol) && same(value, shape, R_DimNamesSymbol)) {
      return Rf_duplicate(value);
    }
    if (!same_extents(value, shape) || reordered(value, shape)) return R_NilValue;
    const Rcpp::Shield<SEXP> copy(Rf_duplicate(value));
    for (SEXP name : {R_DimSymbol, R_DimNamesSymbol, R_NamesSymbol}) {
      Rf_setAttrib(copy, name, Rf_getAttrib(shape, name));
    }
    return copy;
  }

  // The names along each extent that is not 1.
  static std::vector<SEXP> labels_of(SEXP x) {
    const Numbers dim(Rf_getAttrib(x, R_DimSymbol));
    if (dim.size() == 0) return {Rf_getAttrib(x, R_NamesSymbol)};
    SEXP names = Rf_getAttrib(x, R_DimNamesSymbol);
    std::vector<SEXP> labels;
    for (std::size_t i = 0; names != R_NilValue && i < dim.size(); ++i) {
      if (dim[i] != 1) labels.push_back(VECTOR_ELT(names, static_cast<R_xlen_t>(i)));
    }
    return labels;
  }

  // Whether `value` has all the example's names along some extent, in another order.
  static bool reordered(SEXP value, SEXP shape) {
    const std::vector<SEXP> found = labels_of(value), wanted = labels_of(shape);
    for (std::size_t i = 0; i < std::min(found.size(), wanted.size()); ++i) {
      if (found[i] == R_NilValue || wanted[i] == R_NilValue) continue;
      const Rcpp::Shield<SEXP> at(Rf_match(found[i], wanted[i], 0));
      const int *first = INTEGER(at), *last = first + XLENGTH(at);
      if (std::count(first, last, 0) == 0 && !std::is_sorted(first, last)) return true;
    }
    return false;
  }

  Rcpp::RObject shape_;
  Rcpp::CharacterVector variables_;
  Rcpp::Function conform_;
};

}  // namespace antithetic
