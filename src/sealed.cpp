// Sealed values, which stand for what earlier passes of a loop have left (R/loop-sealed.R).
//
// R sees a short vector, whose numbers it must ask this file for. So any use of it that has no
// method, even in compiled code, ends here and is refused.
#include "code/sealed.h"

#include <Rcpp.h>
// This header needs the one above.
#include <R_ext/Altrep.h>

#include <climits>
#include <cstdint>
#include <vector>

using namespace antithetic;

namespace {

// The data of a sealed value are its record, and two numbers: its length, and a checksum of the
// addresses of its attributes.
R_altrep_class_t sealed_class;

R_xlen_t length_of(SEXP sealed) { return INTEGER(R_altrep_data2(sealed))[0]; }

int checksum_of(SEXP sealed) {
  std::uintptr_t sum = 0;
  for_each_attribute(sealed, [&](SEXP value) { sum += reinterpret_cast<std::uintptr_t>(value); });
  return static_cast<int>(sum % INT_MAX);
}

SEXP copy_of(SEXP sealed, Rboolean /*deep*/) {
  return R_new_altrep(sealed_class, R_altrep_data1(sealed), R_altrep_data2(sealed));
}

// This jumps out with an error.
void* data_of(SEXP sealed, Rboolean /*writable*/) {
  return Record(R_altrep_data1(sealed)).call("refuse_use");
}

// For `x$name`, the argument `frame` holds the name instead.
SEXP index_of(SEXP bracket, SEXP frame) {
  return bracket == R_DollarSymbol ? Rf_lang2(R_NilValue, frame) : indices_in(frame);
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

// The sealed value has the attributes of the plain one, except for its shape and class.
SEXP antithetic::seal(SEXP record, int length) {
  static const Rcpp::CharacterVector& name = *new Rcpp::CharacterVector("anti_sealed");
  const Rcpp::Shield<SEXP> numbers(Rf_allocVector(INTSXP, 2));
  INTEGER(numbers)[0] = length;
  const Rcpp::Shield<SEXP> sealed(R_new_altrep(sealed_class, record, numbers));
  SEXP value = Record(record)["value"];
  if (Rf_isVector(value) != 0 && Rf_isS4(value) == 0) Rf_copyMostAttrib(value, sealed);
  Rf_classgets(sealed, name);
  INTEGER(numbers)[1] = checksum_of(sealed);
  return sealed;
}

bool antithetic::is_intact(SEXP sealed) {
  return checksum_of(sealed) == INTEGER(R_altrep_data2(sealed))[1];
}

// [[Rcpp::init]]
void register_sealed(DllInfo* library) {
  sealed_class = R_make_altreal_class("sealed", "antithetic", library);
  R_set_altrep_Length_method(sealed_class, length_of);
  R_set_altrep_Duplicate_method(sealed_class, copy_of);
  R_set_altvec_Dataptr_method(sealed_class, data_of);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_seal(SEXP record) { return seal(record); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_record_of(SEXP value) { return record_of(value); }

// Gives the record too, and notes that the value has been put to an allowed use.
// [[Rcpp::export(rng = false)]]
SEXP cpp_open_sealed(SEXP sealed) { return Sealed::opened(sealed).env; }

// [[Rcpp::export(rng = false)]]
SEXP cpp_unsealed(SEXP value) {
  refuse_sealed_in(value);
  return value;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_sibling(SEXP record, SEXP value, SEXP age, SEXP path, int length) {
  return Sealed(record).sibling(value, age, path, length);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_derived(SEXP record, SEXP value, SEXP added) {
  return Sealed(record).derived(value, added);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_changed(SEXP record) { return Sealed(record).changed(); }

// [[Rcpp::export(rng = false)]]
bool cpp_has_old(SEXP age, int pass) { return old_place(age, pass) > 0; }

// [[Rcpp::export(rng = false)]]
SEXP cpp_sealed_part(SEXP sealed, SEXP bracket, SEXP frame) {
  SEXP part = Sealed::opened(sealed).part(bracket, PROTECT(index_of(bracket, frame)));
  UNPROTECT(1);
  return part;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_sealed_with_part(SEXP sealed, SEXP bracket, SEXP frame, SEXP value) {
  SEXP whole = Sealed::opened(sealed).with_part(bracket, PROTECT(index_of(bracket, frame)), value);
  UNPROTECT(1);
  return whole;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_read_carried(SEXP record, SEXP frame) { return Sealed(record).read(frame); }

// [[Rcpp::export(rng = false)]]
void cpp_write_carried(SEXP record, SEXP value) { Sealed(record).write(value); }
