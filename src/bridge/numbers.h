// An argument from R, read as doubles without a copy. It is empty unless it holds numbers.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <vector>

namespace antithetic {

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

  std::vector<double> copied() const {
    std::vector<double> values(size_);
    for (std::size_t i = 0; i < size_; ++i) values[i] = (*this)[i];
    return values;
  }

 private:
  const double* reals_ = nullptr;
  const int* integers_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace antithetic
