// Finds the vectors that could serve a call as directions. It reads values, and evaluates nothing.
//
// A direction may depend on this run's earlier draws, and on what is the same for all runs. It must
// not depend on another run, whose draws are coupled with this one's. So only two places are looked
// at: the frames that this run has made, and the workspace as it was before the group began.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <unordered_set>
#include <vector>

#include "code/bindings.h"
#include "code/loops.h"
#include "plan.h"

namespace antithetic::leading {

// A vector, or one column of a matrix.
struct Seen {
  Name name;
  SEXP vector;
  std::size_t first, length;
};

class Sight {
 public:
  void clear() {
    seen_.clear();
    looks_left_ = 400;
  }

  const std::vector<Seen>& seen() const { return seen_; }

  // Data frames, lists and fitted models are looked into, two levels down.
  void look_at(SEXP value, Name name, int levels = 2) {
    if (looks_left_ == 0) return;
    --looks_left_;
    const int type = TYPEOF(value);
    if (type == REALSXP || type == INTSXP || type == LGLSXP || type == STRSXP)
      return add(value, name);
    if (levels == 0) return;
    std::size_t part = 0;
    const auto look_into = [&](SEXP inner) {
      look_at(inner, name_within(name, part++), levels - 1);
    };
    if (type == S4SXP) for_each_attribute(value, look_into);
    for (R_xlen_t i = 0; type == VECSXP && i < std::min<R_xlen_t>(XLENGTH(value), 32); ++i) {
      look_into(VECTOR_ELT(value, i));
    }
  }

  void look_in_frame(SEXP frame, Name name) {
    const Rcpp::Shield<SEXP> names(R_lsInternal3(frame, FALSE, FALSE));
    for (R_xlen_t i = 0; i < XLENGTH(names); ++i) {
      SEXP symbol = Rf_installChar(STRING_ELT(names, i));
      const Binding found = binding_of(frame, symbol);
      const bool is_scalar = Rf_isVectorAtomic(found.value) != 0 && XLENGTH(found.value) == 1;
      if (found.has_value() && !is_scalar)
        look_at(found.value, name_within(name, Label::of(symbol)));
    }
  }

  // Looks at the variables that `code` names, as seen from `env`, and does the same for the user's
  // functions that it names. The workspace keeps a vector behind a promise until it is read. So
  // after one run, this finds only the vectors that the program has used, and skips any that merely
  // share a name with something in the code.
  void look_through(SEXP code, SEXP env, int depth = 0) {
    if (depth > 200) return;
    for (SEXP rest = code; TYPEOF(code) == LANGSXP && rest != R_NilValue; rest = CDR(rest)) {
      look_through(CAR(rest), env, depth + 1);
    }
    if (TYPEOF(code) != SYMSXP || code == R_MissingArg || code == R_SeedsSymbol) return;
    while (env != R_EmptyEnv && !has_variable(env, code)) env = enclosure_of(env);
    const Binding found = env == R_EmptyEnv ? Binding{} : binding_of(env, code);
    if (!found.has_value() || !followed_.insert(found.value).second) return;
    if (TYPEOF(found.value) != CLOSXP) return look_at(found.value, 0);
    SEXP home = home_of(found.value);
    if (R_IsNamespaceEnv(home) == 0) look_through(body_of(found.value), home, depth + 1);
  }

  // The vectors that were seen, but for those too large to send to workers.
  Rcpp::List vectors() const {
    Rcpp::List kept;
    R_xlen_t room = R_xlen_t{1} << 20U;
    for (const Seen& one : seen_) {
      if (one.first > 0 || XLENGTH(one.vector) > room) continue;
      room -= XLENGTH(one.vector);
      kept.push_back(one.vector);
    }
    return kept;
  }

 private:
  void add(SEXP vector, Name name) {
    const auto size = static_cast<std::size_t>(XLENGTH(vector));
    const auto is_it = [&](const Seen& one) { return one.vector == vector; };
    // Factors are the only classed vectors that are used. Others may not be plain numbers, and
    // some, such as the value of proc.time(), differ under the same seed.
    if (Rf_isObject(vector) != 0 && Rf_isFactor(vector) == 0) return;
    if (size < 2 || std::any_of(seen_.begin(), seen_.end(), is_it)) return;
    const auto rows = static_cast<std::size_t>(Rf_isMatrix(vector) != 0 ? Rf_nrows(vector) : 0);
    const std::size_t length = rows > 1 ? rows : size;
    for (std::size_t j = 0; j < std::min<std::size_t>(size / length, 16) && seen_.size() < 96;
         ++j) {
      seen_.push_back({name_within(name, j), vector, j * length, length});
    }
  }

  std::vector<Seen> seen_;
  std::unordered_set<SEXP> followed_;
  std::size_t looks_left_ = 400;
};

}  // namespace antithetic::leading
