// Sealed values, which stand for what earlier passes of a loop have left (R/loop-sealed.R).
//
// R sees a short vector, whose numbers it must ask this file for. So any use of it that has no
// method, even in compiled code, ends here and is refused.
#include <Rcpp.h>
// This header needs the one above.
#include <R_ext/Altrep.h>

#include <vector>

#include "code/carried.h"

namespace {

R_altrep_class_t sealed_class;

// Its first datum is its record, and its second has the function that refuses, and its length.
R_xlen_t length_of(SEXP sealed) { return Rf_asInteger(CDR(R_altrep_data2(sealed))); }

SEXP copy_of(SEXP sealed, Rboolean /*deep*/) {
  return R_new_altrep(sealed_class, R_altrep_data1(sealed), R_altrep_data2(sealed));
}

// This jumps out with an error.
void* data_of(SEXP sealed, Rboolean /*writable*/) {
  Rf_eval(PROTECT(Rf_lang2(CAR(R_altrep_data2(sealed)), R_altrep_data1(sealed))), R_BaseEnv);
  UNPROTECT(1);
  return nullptr;
}

bool is_old(SEXP age, R_xlen_t i, int pass, int depth);

bool has_old(SEXP age, int pass, int depth) {
  for (R_xlen_t i = Rf_xlength(age); i-- > 0;) {
    if (is_old(age, i, pass, depth)) return true;
  }
  return false;
}

bool is_old(SEXP age, R_xlen_t i, int pass, int depth) {
  if (TYPEOF(age) == VECSXP) return depth == 100 || has_old(VECTOR_ELT(age, i), pass, depth + 1);
  return TYPEOF(age) == INTSXP && INTEGER_ELT(age, i) > 0 && INTEGER_ELT(age, i) < pass;
}

}  // namespace

SEXP antithetic::record_of(SEXP value) {
  const bool is_sealed = ALTREP(value) != 0 && R_altrep_inherits(value, sealed_class) != 0;
  return is_sealed ? R_altrep_data1(value) : R_NilValue;
}

// A loop takes the place of recursion, since a list can be nested to any depth.
SEXP antithetic::record_within(SEXP value) {
  if (TYPEOF(value) != VECSXP) return record_of(value);
  for (std::vector<SEXP> lists = {value}; !lists.empty();) {
    SEXP list = lists.back();
    lists.pop_back();
    for (R_xlen_t i = 0; i < XLENGTH(list); ++i) {
      SEXP part = VECTOR_ELT(list, i);
      if (TYPEOF(part) == VECSXP) lists.push_back(part);
      if (record_of(part) != R_NilValue) return record_of(part);
    }
  }
  return R_NilValue;
}

// [[Rcpp::init]]
void register_sealed(DllInfo* library) {
  sealed_class = R_make_altreal_class("sealed", "antithetic", library);
  R_set_altrep_Length_method(sealed_class, length_of);
  R_set_altrep_Duplicate_method(sealed_class, copy_of);
  R_set_altvec_Dataptr_method(sealed_class, data_of);
}

// on_use(record) must raise an error.
// [[Rcpp::export(rng = false)]]
SEXP cpp_seal(SEXP record, SEXP on_use, SEXP length) {
  const Rcpp::Shield<SEXP> details(Rf_cons(on_use, length));
  const Rcpp::Shield<SEXP> sealed(R_new_altrep(sealed_class, record, details));
  Rf_classgets(sealed, Rcpp::Shield<SEXP>(Rf_mkString("anti_sealed")));
  return sealed;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_record_of(SEXP value) { return antithetic::record_of(value); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_record_within(SEXP value) { return antithetic::record_within(value); }

// The place in `age` of an element that a pass before this `pass` has written, or 0. The search
// goes backwards from the place `last`, and wraps around. So it is quick when it is repeated, both
// for results and for a buffer that is being filled again.
// [[Rcpp::export(rng = false)]]
double cpp_old_place(SEXP age, int pass, double last) {
  const R_xlen_t n = Rf_xlength(age);
  R_xlen_t i = last >= 1 && last <= static_cast<double>(n) ? static_cast<R_xlen_t>(last) : n;
  for (R_xlen_t left = n; left > 0; --left, i = i == 1 ? n : i - 1) {
    if (is_old(age, i - 1, pass, 0)) return static_cast<double>(i);
  }
  return 0;
}
