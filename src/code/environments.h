// Finds the environments that can be reached from some values: as the values themselves, in lists
// and attributes, or as the homes of functions. It leaves out those of R and of packages.
#pragma once

#include <Rcpp.h>

#include <cstring>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bindings.h"

namespace antithetic {

// The names of an environment's variables, without R's seed.
inline std::vector<SEXP> names_in(SEXP env) {
  const Rcpp::Shield<SEXP> strings(R_lsInternal3(env, TRUE, FALSE));
  std::vector<SEXP> names;
  for (R_xlen_t i = 0; i < XLENGTH(strings); ++i) {
    SEXP name = Rf_installChar(STRING_ELT(strings, i));
    if (name != R_SeedsSymbol || env != R_GlobalEnv) names.push_back(name);
  }
  return names;
}

class EnvironmentSearch {
 public:
  // `is_frame` marks an environment that code runs in, or one that encloses it.
  void add(SEXP value, bool is_frame = false) { waiting_.emplace_back(value, is_frame); }

  bool has_found(SEXP env) const { return found_.count(env) > 0; }

  // Calls visit(env, is_frame) for each environment that is new. The search does not look inside
  // one, so the visit adds whatever it wants followed. This is a loop, and not a recursion, since a
  // list can be nested to any depth.
  template <class Visit>
  void explore(const Visit& visit) {
    std::unordered_set<SEXP> lists;
    while (!waiting_.empty()) {
      const auto [value, is_frame] = waiting_.back();
      waiting_.pop_back();
      if (TYPEOF(value) == ENVSXP) {
        if (belongs_to_r(value) || !found_.insert(value).second) continue;
        visit(value, is_frame);
      } else if (TYPEOF(value) == CLOSXP) {
        add(home_of(value));
      } else if (TYPEOF(value) == VECSXP) {
        if (!lists.insert(value).second) continue;
        for (R_xlen_t i = 0; i < XLENGTH(value); ++i) add(VECTOR_ELT(value, i));
      }
      if (TYPEOF(value) == SYMSXP) continue;
      for_each_attribute(value, [&](SEXP attribute) { add(attribute); });
    }
  }

 private:
  static bool belongs_to_r(SEXP env) {
    static SEXP name = Rf_install("name");
    if (env == R_EmptyEnv || env == R_BaseEnv || R_IsNamespaceEnv(env) != 0) return true;
    // Source files change as code is parsed and shown.
    if (Rf_inherits(env, "srcfile") != 0) return true;
    SEXP label = Rf_getAttrib(env, name);
    const char* text = Rf_isString(label) != 0 ? CHAR(Rf_asChar(label)) : "";
    return std::strncmp(text, "package:", 8) == 0 || std::strncmp(text, "imports:", 8) == 0;
  }

  std::unordered_set<SEXP> found_;
  std::vector<std::pair<SEXP, bool>> waiting_;
};

}  // namespace antithetic
