// Watches what the passes of a loop leave for each other.
//
// A pass that used an earlier pass's draws would lose its law. So after each pass, a variable that
// may hold such draws is covered by a promise. Most are assigned again before they are read, and
// the promise is never evaluated. If it is, R/loop-guard.R gives a sealed value in its place.
#pragma once

#include <Rcpp.h>

#include <cmath>
#include <cstddef>
#include <map>
#include <utility>

#include "bindings.h"
#include "bridge/numbers.h"
#include "workspace.h"

namespace antithetic {

// The record behind a sealed value, or NULL for any other value (src/sealed.cpp).
SEXP record_of(SEXP value);
// The same for the first sealed value in a list, at any depth.
SEXP record_within(SEXP value);

class Carried {
 public:
  // The passes up to this one are not coupled, so later ones may use their draws.
  static constexpr int uncoupled = 2;

  // `guard` is from new_guard() in R/loop-guard.R.
  explicit Carried(SEXP guard) : guard_(guard), passes_(Rcpp::as<int>(guard_["passes"])) {}

  void end_pass(Workspace& workspace, int pass, SEXP value, bool has_drawn) {
    has_coupled_ = has_coupled_ || (has_drawn && pass > uncoupled);
    if (!has_coupled_) last_free_ = pass;
    if (field(guard_, "suspect") != R_NilValue) call("refuse_use", field(guard_, "suspect"));
    refuse_sealed_in(value);
    workspace.accept([&](SEXP env, SEXP name, SEXP before, const Binding& now) {
      if (!now.has_value()) return;
      Variable& variable = known(env, name, before);
      if (record_of(now.value) != R_NilValue) return call("take_back", variable.record, now.value);
      refuse_sealed_in(now.value);
      if (!has_coupled_) {
        workspace.look_into(now.value);
        return start_from(variable, now.value, before, pass);
      }
      variable.is_covered = variable.is_covered || may_hold_draws(variable, now.value, pass);
      if (variable.is_covered) cover(variable, env, name, now.value);
    });
  }

  bool has_changes() const { return !variables_.empty(); }

  // Gives every variable its plain value.
  void close(Workspace& workspace) {
    workspace.accept([&](SEXP env, SEXP name, SEXP before, const Binding&) {
      known(env, name, before);
    });
    for (const auto& [place, variable] : variables_) {
      const auto [env, name] = place;
      const Binding now = binding_of(env, name);
      const bool is_ours = now.held == Held::active
                               ? Rf_asLogical(field(variable.record, "is_bound")) == 1
                               : now.held == Held::delayed && now.same_as(variable.cover);
      SEXP record = is_ours ? static_cast<SEXP>(variable.record) : record_of(now.value);
      if (record != R_NilValue) rebind(env, name, {Held::value, field(record, "value")});
    }
  }

 private:
  struct Variable {
    Rcpp::RObject record, code;  // shared with R, and what its promise evaluates
    Binding cover;
    int since = 0;  // the free pass that last changed it
    bool is_covered = false;
  };

  static SEXP field(SEXP env, const char* name) {
    return ordinary_binding_of(env, Rf_install(name)).value;
  }

  static void set(SEXP env, const char* name, SEXP value) {
    Rf_defineVar(Rf_install(name), value, env);
  }

  // The arguments must evaluate to themselves.
  template <class... Arguments>
  void call(const char* function, const Arguments&... arguments) const {
    Rcpp::Language(function, static_cast<SEXP>(arguments)...).fast_eval(guard_);
  }

  Variable& known(SEXP env, SEXP name, SEXP before) {
    Variable& variable = variables_[{env, name}];
    if (!variable.record.isNULL()) return variable;
    const Rcpp::String text(PRINTNAME(name));
    variable.record = Rcpp::Language("new_carried", guard_, env, text).fast_eval(guard_);
    variable.code = Rf_lang2(Rf_findFun(Rf_install("uncover"), guard_), variable.record);
    start_from(variable, before, before, 0);
    return variable;
  }

  static void start_from(Variable& variable, SEXP value, SEXP before, int pass) {
    set(variable.record, "start", value);
    set(variable.record, "before_start", before);
    set(variable.record, "since", Rcpp::Shield<SEXP>(Rf_ScalarInteger(variable.since = pass)));
  }

  // A long vector that was assigned is taken for results, even while they are all as they began.
  bool may_hold_draws(const Variable& variable, SEXP value, int pass) const {
    if (Rf_isVectorAtomic(value) != 0 && XLENGTH(value) >= passes_) return true;
    SEXP start = field(variable.record, "start");
    if (R_compute_identical(value, start, 16) != 0) return false;
    if (variable.since != last_free_) return true;
    const Numbers now(value), first(start), before(field(variable.record, "before_start"));
    if (now.size() != first.size() || now.size() != before.size()) return true;
    // A counter that takes the same step in every pass holds no draws.
    for (std::size_t i = 0; i < now.size(); ++i) {
      const double way = (pass - last_free_) * (first[i] - before[i]);
      if (!(std::abs(now[i] - first[i] - way) <= 1e-9 * std::abs(way))) return true;
    }
    return now.size() == 0;
  }

  static void cover(Variable& variable, SEXP env, SEXP name, SEXP value) {
    set(variable.record, "value", value);
    bind_promise(env, name, variable.code);
    variable.cover = binding_of(env, name);
  }

  void refuse_sealed_in(SEXP value) const {
    SEXP record = record_within(value);
    if (record != R_NilValue) call("refuse_use", record);
  }

  Rcpp::Environment guard_;
  std::map<std::pair<SEXP, SEXP>, Variable> variables_;
  const int passes_;
  int last_free_ = 0;
  bool has_coupled_ = false;
};

}  // namespace antithetic
