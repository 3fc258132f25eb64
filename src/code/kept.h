// A growing list of R's values, which R does not collect for as long as the list lives.
#pragma once

#include <Rcpp.h>

namespace antithetic {

class Kept {
 public:
  // Returns the value's slot. Slots are numbered in order.
  R_xlen_t add(SEXP value) {
    if (count_ == Rf_xlength(values_)) {
      const Rcpp::Shield<SEXP> shield(value);
      const Rcpp::RObject fewer = values_;
      values_ = Rf_allocVector(VECSXP, 2 * count_ + 256);
      for (R_xlen_t i = 0; i < count_; ++i) replace(i, VECTOR_ELT(fewer, i));
    }
    replace(count_, value);
    return count_++;
  }

  void replace(R_xlen_t slot, SEXP value) { SET_VECTOR_ELT(values_, slot, value); }

 private:
  Rcpp::RObject values_;
  R_xlen_t count_ = 0;
};

}  // namespace antithetic
