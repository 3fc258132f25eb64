// R vectors that the engine fills in place.
#pragma once

#include <Rcpp.h>
#include <antithetic/run.h>

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace antithetic {

// An R vector, left uninitialised. If memory runs out, the C++ stack is unwound.
inline Rcpp::RObject allocate(SEXPTYPE type, std::size_t size) {
  Rcpp::RObject vector =
      Rcpp::unwindProtect([&] { return Rf_allocVector(type, static_cast<R_xlen_t>(size)); });
#ifdef MADV_HUGEPAGE
  // Touching fresh memory 4 kB at a time costs more than filling it with uniforms.
  constexpr std::size_t huge_page = 1U << 21U;
  std::size_t bytes = size * sizeof(double);
  void* start = type == REALSXP ? REAL(vector) : nullptr;
  if (start != nullptr && std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
  return vector;
}

// The result's variables, written in place by the workers.
struct Draws {
  Draws(std::size_t variables, std::size_t rows) : list(variables) {
    for (R_xlen_t v = 0; v < list.size(); ++v) {
      const Rcpp::RObject column = allocate(REALSXP, rows);
      list[v] = column;
      columns.push_back(REAL(column));
    }
  }

  Rcpp::List list;
  Columns columns;
};

}  // namespace antithetic
