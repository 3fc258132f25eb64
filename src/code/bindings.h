// Looks at R's variables and frames without running any of the user's code. The functions for that
// differ between versions of R, so they are all called from here.
#pragma once

#include <Rcpp.h>
#include <Rversion.h>

#include <cstdint>

namespace antithetic {

#if R_VERSION >= R_Version(4, 5, 0)
inline SEXP enclosure_of(SEXP env) { return R_ParentEnv(env); }
inline SEXP home_of(SEXP closure) { return R_ClosureEnv(closure); }
#else
inline SEXP enclosure_of(SEXP env) { return ENCLOS(env); }
inline SEXP home_of(SEXP closure) { return CLOENV(closure); }
#endif

inline SEXP base_function(const char* name) { return Rf_findFun(Rf_install(name), R_BaseEnv); }

inline bool has_variable(SEXP env, SEXP name) {
#if R_VERSION >= R_Version(4, 2, 0)
  return R_existsVarInFrame(env, name) != 0;
#else
  const Rcpp::Function exists(base_function("exists"));
  return Rcpp::as<bool>(
      exists(Rcpp::String(PRINTNAME(name)), env, Rcpp::Named("inherits") = false));
#endif
}

inline bool is_active(SEXP env, SEXP name) {
  return has_variable(env, name) && R_BindingIsActive(name, env) != 0;
}

// A promise is `delayed` until it has been evaluated, and then `forced`.
enum class Held : std::uint8_t { nothing, active, missing, value, delayed, forced };

struct Binding {
  Held held = Held::nothing;
  SEXP value = R_NilValue;    // or the environment of a delayed promise
  SEXP promise = R_NilValue;  // or from R 4.6 on, its code

  bool is_promise() const { return held == Held::delayed || held == Held::forced; }
  bool has_value() const { return held == Held::value || held == Held::forced; }
  // A promise counts as the same binding before and after it is evaluated.
  bool same_as(const Binding& other) const {
    if (is_promise() && other.is_promise()) return promise == other.promise;
    return held == other.held && value == other.value;
  }
};

#if R_VERSION >= R_Version(4, 6, 0)

inline Binding binding_of(SEXP env, SEXP name) {
  switch (R_GetBindingType(name, env)) {
    case R_BindingTypeValue:
      return {Held::value, R_getVar(name, env, FALSE)};
    case R_BindingTypeForced:
      return {Held::forced, R_getVar(name, env, FALSE), R_ForcedBindingExpression(name, env)};
    case R_BindingTypeDelayed:
      return {Held::delayed, R_DelayedBindingEnvironment(name, env),
              R_DelayedBindingExpression(name, env)};
    case R_BindingTypeMissing:
      return {Held::missing, R_MissingArg};
    case R_BindingTypeActive:
      return {Held::active};
    case R_BindingTypeUnbound:
      break;
  }
  return {};
}

// For a variable that was not an active binding when it was last seen.
inline Binding ordinary_binding_of(SEXP env, SEXP name) { return binding_of(env, name); }

inline void bind(SEXP env, SEXP name, const Binding& to) {
  if (to.held == Held::delayed) return R_MakeDelayedBinding(name, to.promise, to.value, env);
  if (to.held == Held::forced) return R_MakeForcedBinding(name, to.promise, to.value, env);
  if (to.held == Held::missing) return R_MakeMissingBinding(name, env);
  Rf_defineVar(name, to.value, env);
}

template <class Action>
void for_each_attribute(SEXP x, Action action) {
  const auto call = [](SEXP /*name*/, SEXP value, void* data) -> SEXP {
    (*static_cast<Action*>(data))(value);
    return nullptr;
  };
  R_mapAttrib(x, call, &action);
}

#else

// For a variable that was not an active binding when it was last seen.
inline Binding ordinary_binding_of(SEXP env, SEXP name) {
  SEXP found = Rf_findVarInFrame(env, name);
  if (found == R_UnboundValue) return {};
  if (TYPEOF(found) != PROMSXP) return {found == R_MissingArg ? Held::missing : Held::value, found};
  if (PRVALUE(found) == R_UnboundValue) return {Held::delayed, PRENV(found), found};
  return {Held::forced, PRVALUE(found), found};
}

inline Binding binding_of(SEXP env, SEXP name) {
  return is_active(env, name) ? Binding{Held::active} : ordinary_binding_of(env, name);
}

inline void bind(SEXP env, SEXP name, const Binding& to) {
  Rf_defineVar(name, to.is_promise() ? to.promise : to.value, env);
}

template <class Action>
void for_each_attribute(SEXP x, Action action) {
  for (SEXP cell = ATTRIB(x); cell != R_NilValue; cell = CDR(cell)) action(CAR(cell));
}

#endif

template <class Action>
void unlocked(SEXP env, SEXP name, const Action& action) {
  const bool exists = has_variable(env, name);
  if (!exists && R_EnvironmentIsLocked(env) != 0) return;
  const bool locked = exists && R_BindingIsLocked(name, env) != 0;
  if (locked) R_unLockBinding(name, env);
  action();
  if (locked) R_LockBinding(name, env);
}

inline void rebind(SEXP env, SEXP name, const Binding& binding) {
  if (is_active(env, name)) R_removeVarFromFrame(name, env);
  unlocked(env, name, [&] { bind(env, name, binding); });
}

inline void bind_promise(SEXP env, SEXP name, SEXP code) {
  static SEXP delay = base_function("delayedAssign");
  const Rcpp::Shield<SEXP> text(Rf_ScalarString(PRINTNAME(name)));
  const Rcpp::Shield<SEXP> call(Rf_lang5(delay, text, code, R_BaseEnv, env));
  unlocked(env, name, [&] { Rcpp::Rcpp_fast_eval(call, R_BaseEnv); });
}

// A call of one of base R's functions with no arguments, kept for as long as R runs.
inline SEXP lasting_call(const char* name) {
  SEXP call = Rf_lang1(base_function(name));
  R_PreserveObject(call);
  return call;
}

// These three give the call that made a `frame`, the function that is running in it, and the frame
// that the call was written in.
inline SEXP call_of(SEXP frame) {
  static SEXP question = lasting_call("sys.call");
  return Rf_eval(question, frame);
}

inline SEXP function_of(SEXP frame) {
  static SEXP question = lasting_call("sys.function");
  return Rf_eval(question, frame);
}

inline SEXP caller_of(SEXP frame) {
  static SEXP question = lasting_call("parent.frame");
  return Rf_eval(question, frame);
}

inline SEXP body_of(SEXP f) { return TYPEOF(f) == CLOSXP ? R_ClosureExpr(f) : R_NilValue; }

}  // namespace antithetic
