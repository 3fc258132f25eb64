// Watches what the passes of a loop leave for each other.
//
// A pass that used an earlier pass's draws would lose its law. So after each pass, a variable that
// may hold such draws is covered by a promise. Most are assigned again before they are read, and
// the promise is never evaluated. If it is, R/loop-guard.R gives a sealed value in its place.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "bindings.h"
#include "bridge/numbers.h"
#include "leading/outcomes.h"
#include "sealed.h"
#include "workspace.h"

namespace antithetic {

class Carried {
 public:
  // The passes up to this one are not coupled, so later ones may use their draws.
  static constexpr int uncoupled = 2;

  // `guard` is from new_guard() in R/loop-guard.R.
  explicit Carried(SEXP guard) : guard_(guard), passes_(Rf_asInteger(guard_["passes"])) {}

  // If `observes` is true, outcomes() can report on the pass once it has ended.
  void start_pass(int pass, bool observes) {
    guard_.set("pass", Rf_ScalarInteger(pass));
    guard_.set("observes", Rf_ScalarLogical(observes ? TRUE : FALSE));
    observes_ = observes;
  }

  void end_pass(Workspace& workspace, int pass, SEXP value, bool has_drawn) {
    has_coupled_ = has_coupled_ || (has_drawn && pass > uncoupled);
    if (!has_coupled_) last_free_ = pass;
    refuse(guard_["suspect"]);
    refuse(record_within(value), "refuse_returned");
    workspace.accept([&](SEXP env, SEXP name, SEXP before, const Binding& now) {
      if (!now.has_value()) return;
      Variable& variable = known(env, name, before);
      if (record_of(now.value) != R_NilValue) {
        return safely([&] { Sealed(variable.record).write(now.value); });
      }
      refuse(record_within(now.value));
      if (observes_ && Rf_isObject(now.value) == 0 && Numbers(now.value).size() == 1) {
        Record(variable.record).set("news", now.value);
      }
      if (!has_coupled_) {
        workspace.look_into(now.value);
        return start_from(variable, now.value, before, pass);
      }
      variable.is_covered = variable.is_covered || may_hold_draws(variable, now.value, pass);
      if (variable.is_covered) cover(variable, env, name, now.value);
    });
  }

  // The numbers that the last pass has put into results, or left in variables of their own. Each
  // has the same place in every pass, and is 0 in a pass that lacks it.
  Rcpp::List outcomes() {
    leading::Values outcomes(columns_.size()), numbers;
    for (const Variable* variable : in_order_) {
      const Record record(variable->record);
      numbers.clear();
      SEXP news = record["news"];
      if (TYPEOF(news) != LISTSXP) leading::collect_numbers(news, numbers);
      for (; TYPEOF(news) == LISTSXP; news = CDR(news))
        leading::collect_numbers(CAR(news), numbers);
      record.set("news", R_NilValue);
      for (std::size_t i = 0; i < std::min<std::size_t>(numbers.size(), 12); ++i) {
        const std::size_t column =
            columns_.try_emplace({variable, i}, columns_.size()).first->second;
        outcomes.resize(columns_.size());
        outcomes[column] = numbers[i];
      }
    }
    return {outcomes.begin(), outcomes.end()};
  }

  bool has_changes() const { return !variables_.empty(); }

  // Gives every variable its plain value.
  void close(Workspace& workspace) {
    workspace.accept(
        [&](SEXP env, SEXP name, SEXP before, const Binding&) { known(env, name, before); });
    for (const auto& [place, variable] : variables_) {
      const auto [env, name] = place;
      const Binding now = binding_of(env, name);
      const bool is_ours = now.held == Held::active
                               ? Record(variable.record).is("is_bound")
                               : now.held == Held::delayed && now.same_as(variable.cover);
      SEXP record = is_ours ? static_cast<SEXP>(variable.record) : record_of(now.value);
      if (record != R_NilValue) rebind(env, name, {Held::value, Record(record)["value"]});
    }
  }

 private:
  struct Variable {
    Rcpp::RObject record, code;  // the record is shared with R, and the promise runs the code
    Binding cover;
    int since = 0;  // the last pass to change it before any coupled draw
    bool is_covered = false;
  };

  template <class Action>
  static void safely(const Action& action) {
    Rcpp::unwindProtect([&] {
      action();
      return R_NilValue;
    });
  }

  static void refuse(SEXP record, const char* how = "refuse_use") {
    if (record != R_NilValue) safely([&] { Record(record).call(how); });
  }

  Variable& known(SEXP env, SEXP name, SEXP before) {
    Variable& variable = variables_[{env, name}];
    if (!variable.record.isNULL()) return variable;
    variable.record = Rcpp::unwindProtect([&] { return guard_.call("new_carried", env, name); });
    variable.code = Rf_lang2(Rf_findFun(Rf_install("uncover"), guard_.env), variable.record);
    start_from(variable, before, before, 0);
    in_order_.push_back(&variable);
    return variable;
  }

  static void start_from(Variable& variable, SEXP value, SEXP before, int pass) {
    const Record record(variable.record);
    record.set("start", value);
    record.set("before_start", before);
    record.set("since", Rf_ScalarInteger(variable.since = pass));
  }

  // A vector with room for every pass is assumed to hold results once it has been assigned to, even
  // if none of its elements has changed yet.
  bool may_hold_draws(const Variable& variable, SEXP value, int pass) const {
    if (Rf_isVectorAtomic(value) != 0 && XLENGTH(value) >= passes_) return true;
    SEXP start = Record(variable.record)["start"];
    if (R_compute_identical(value, start, 16) != 0) return false;
    if (variable.since != last_free_) return true;
    const Numbers now(value), first(start), before(Record(variable.record)["before_start"]);
    if (now.size() != first.size() || now.size() != before.size()) return true;
    // A counter that takes the same step in every pass holds no draws.
    bool has_moved = false;
    for (std::size_t i = 0; i < now.size(); ++i) {
      const double expected_change = (pass - last_free_) * (first[i] - before[i]);
      if (!(std::abs(now[i] - first[i] - expected_change) <= 1e-9 * std::abs(expected_change)))
        return true;
      has_moved = has_moved || expected_change != 0;
    }
    return !has_moved;
  }

  static void cover(Variable& variable, SEXP env, SEXP name, SEXP value) {
    Record(variable.record).set("value", value);
    bind_promise(env, name, variable.code);
    variable.cover = binding_of(env, name);
  }

  Record guard_;  // which R keeps for as long as this lives
  std::map<std::pair<SEXP, SEXP>, Variable> variables_;
  std::vector<const Variable*> in_order_;
  std::map<std::pair<const Variable*, std::size_t>, std::size_t> columns_;
  const int passes_;
  int last_free_ = 0;
  bool has_coupled_ = false, observes_ = false;
};

}  // namespace antithetic
