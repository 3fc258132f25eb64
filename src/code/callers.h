// Tells which R function is reading `.Random.seed`.
#pragma once

#include <Rcpp.h>

#include <cstdint>
#include <cstring>
#include <vector>

#include "bindings.h"

namespace antithetic {

enum class Role : std::uint8_t { other, generator, sets_seed, asks_kind, gets_variable };

struct Caller {
  Role role = Role::other;
  SEXP frame = R_NilValue;
  SEXP stand_in = R_NilValue;  // for a generator, the code to run in its frame instead
};

class Callers {
 public:
  // `find` is known_functions() in R/code-stand-ins.R.
  explicit Callers(SEXP find) : find_(find) {}

  // Identifies the function that is running in `frame`. It was called by `call`, from the frame
  // `outer`.
  Caller identify(SEXP frame, SEXP call, SEXP outer) {
    if (known_in(frame).functions.empty()) return {Role::other, frame};
    const Caller found = match(frame, function_called(call, outer, frame));
    // A package's generator may leave the drawing to one of its inner functions.
    if (found.role != Role::other || enclosure_of(outer) != enclosure_of(frame)) return found;
    const Caller wrapper = match(outer, function_of(outer));
    return wrapper.role == Role::generator ? wrapper : found;
  }

  bool is_in_parallel(SEXP frame) { return known_in(frame).is_parallel; }

 private:
  struct Function {
    SEXP body;
    Role role;
    SEXP stand_in, arguments;
  };

  struct Namespace {
    Rcpp::RObject env, description;  // these protect the objects that `functions` points to
    std::vector<Function> functions;
    bool is_parallel = false;
  };

  // Looks up the name in the call, as R has just done. That is several times quicker than
  // sys.function(), which is used only if the name does not lead to the right function.
  static SEXP function_called(SEXP call, SEXP outer, SEXP frame) {
    SEXP name = TYPEOF(call) == LANGSXP ? CAR(call) : R_NilValue;
    for (SEXP env = outer; TYPEOF(name) == SYMSXP && env != R_EmptyEnv; env = enclosure_of(env)) {
      const Binding found = binding_of(env, name);
      if (found.held == Held::nothing) continue;
      const bool fits =
          TYPEOF(found.value) == CLOSXP && home_of(found.value) == enclosure_of(frame);
      if (fits) return found.value;
      break;
    }
    return function_of(frame);
  }

  Caller match(SEXP frame, SEXP f) {
    SEXP body = body_of(f);
    for (const Function& known : known_in(frame).functions) {
      if (known.body != body) continue;
      if (known.role == Role::generator && !are_evaluated(known.arguments, frame)) break;
      return {known.role, frame, known.stand_in};
    }
    return {Role::other, frame};
  }

  // Whether every argument that was given to a generator has been evaluated. If one has not, the
  // seed is being read by that argument's code, and not by the generator.
  static bool are_evaluated(SEXP arguments, SEXP frame) {
    static SEXP missing = base_function("missing");
    for (R_xlen_t i = 0; i < XLENGTH(arguments); ++i) {
      SEXP name = VECTOR_ELT(arguments, i);
      if (ordinary_binding_of(frame, name).held != Held::delayed) continue;
      const Rcpp::Shield<SEXP> question(Rf_lang2(missing, name));
      if (Rf_asLogical(Rf_eval(question, frame)) == 0) return false;
    }
    return true;
  }

  const Namespace& known_in(SEXP frame) {
    if (frame == R_GlobalEnv) return elsewhere_;
    SEXP home = enclosure_of(frame);
    for (const Namespace& known : namespaces_) {
      if (known.env == home) return known;
    }
    return R_IsNamespaceEnv(home) == 0 ? elsewhere_ : learn(home);
  }

  const Namespace& learn(SEXP home) {
    const Rcpp::List description = find_(home);
    Namespace known{
        home, static_cast<SEXP>(description), {}, Rcpp::as<bool>(description["is_parallel"])};
    for (const Rcpp::List function : Rcpp::as<Rcpp::List>(description["functions"])) {
      known.functions.push_back({body_of(function["f"]), role_named(function["role"]),
                                 function["stand_in"], function["arguments"]});
    }
    return namespaces_.emplace_back(known);
  }

  static Role role_named(SEXP name) {
    const auto is = [&](const char* role) { return std::strcmp(CHAR(Rf_asChar(name)), role) == 0; };
    if (is("sets_seed")) return Role::sets_seed;
    if (is("asks_kind")) return Role::asks_kind;
    return is("gets_variable") ? Role::gets_variable : Role::generator;
  }

  Rcpp::Function find_;
  std::vector<Namespace> namespaces_;
  Namespace elsewhere_;
};

}  // namespace antithetic
