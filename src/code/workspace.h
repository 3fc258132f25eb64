// Finds which of the user's variables a run has changed, and puts them back or lets them stay.
//
// It watches the environments from the program's home up to the global one, and those that can be
// reached from their variables and promises. It holds each value, so R copies a value before
// changing it, and its address tells whether it is the same.
//
// A workspace may be large, and a program may use little of it. So a variable that holds much is
// replaced by a promise of the same value, and is looked into only when that promise is evaluated.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <deque>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bindings.h"
#include "environments.h"
#include "kept.h"

namespace antithetic {

class Workspace {
 public:
  // Each promise calls on_first_use(value, name, env), which must pass the value to touch() and
  // return it. `keeps` says whether a run's changes are to stay.
  Workspace(SEXP home, SEXP on_first_use, bool keeps)
      : keeps(keeps), on_first_use_(on_first_use), top_(Rf_topenv(R_NilValue, home)) {
    search_.add(R_GlobalEnv, true);
    search_.add(home, true);
    explore();
    open_.push_back(this);
  }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() { open_.erase(std::remove(open_.begin(), open_.end(), this), open_.end()); }

  // A program may itself run a program, so more than one workspace may need to know.
  static void touch(SEXP value) {
    for (Workspace* workspace : open_) {
      workspace->look_into(value);
      workspace->explore();
    }
  }

  void restore() {
    for (Scope& scope : scopes_) {
      for (Variable& variable : scope.variables) put_back(scope, variable);
      for (SEXP name : new_names(scope)) {
        if (R_EnvironmentIsLocked(scope.env) == 0) R_removeVarFromFrame(name, scope.env);
        if (scope.env == R_GlobalEnv) note(scope, name, true);
      }
    }
    // Any scopes found here are reached through an argument that the last run evaluated. They were
    // not watched during that run, so it may have changed them.
    const std::size_t known = scopes_.size();
    explore();
    for (std::size_t i = known; i < scopes_.size(); ++i) scopes_[i].is_late = true;
  }

  // Calls action(env, name, before, now) for each variable that has changed. The action may rebind
  // the variable. Later changes are measured from whatever it holds afterwards.
  template <class Action>
  void accept(const Action& action) {
    // The action may evaluate a promise of ours, which adds scopes.
    for (std::size_t i = 0, known = scopes_.size(); i < known; ++i) {
      Scope& scope = scopes_[i];
      std::size_t missing = 0;
      const auto take = [&](Variable& variable) {
        const Binding now = present(scope, variable);
        const bool is_same = now.same_as(variable.binding);
        missing += now.held == Held::nothing ? 1 : 0;
        if (is_same && now.held == variable.binding.held) return;
        if (is_same && !variable.varies) {
          variable.binding = now;
          return hold(variable);
        }
        SEXP before = variable.deferred != nullptr ? variable.deferred : variable.binding.value;
        if (!is_hidden(variable.name)) action(scope.env, variable.name, before, now);
        variable = {variable.name, binding_of(scope.env, variable.name), variable.slot, true};
        store(variable);
      };
      for (Variable& variable : scope.variables) take(variable);
      for (SEXP name : new_names(scope, missing)) {
        take(scope.variables.emplace_back(Variable{name, {}, no_slot, true}));
      }
    }
    explore();
  }

  // Watches whatever can be reached from a new value, from the next run on.
  void look_into(SEXP value) { search_.add(value); }

  // Restores the workspace for the last time, and takes its promises out.
  void close() {
    if (!keeps) restore();
    for (Scope& scope : scopes_) {
      for (Variable& variable : scope.variables) {
        if (variable.deferred != nullptr && present(scope, variable).same_as(variable.binding)) {
          rebind(scope.env, variable.name, {Held::value, variable.deferred});
        }
      }
    }
    scopes_.clear();
  }

  // What changes between these two calls is not the program's doing, and is to stay.
  void pause() { before_pause_.push_back(differences()); }

  void resume() {
    if (before_pause_.empty()) return;
    const std::vector<Difference> before = std::move(before_pause_.back());
    before_pause_.pop_back();
    for (const Difference& now : differences()) {
      const auto is_same = [&](const Difference& old) {
        return old.scope == now.scope && old.name == now.name && old.binding.same_as(now.binding);
      };
      if (std::none_of(before.begin(), before.end(), is_same)) adopt(now);
    }
    explore();
  }

  struct Change {
    SEXP env, name;
    bool is_new, is_late;
  };

  bool watches(SEXP env) const { return search_.has_found(env); }

  // The first few variables that were assigned, and put back.
  const std::vector<Change>& undone() const { return undone_; }

  const bool keeps;

 private:
  static constexpr R_xlen_t no_slot = -1;

  struct Variable {
    SEXP name;
    Binding binding;
    R_xlen_t slot = no_slot;  // where its value and promise are kept
    bool varies = false;
    SEXP deferred = nullptr;  // its own value, while it holds our promise instead
  };

  struct Scope {
    SEXP env;
    std::vector<Variable> variables;
    bool is_late = false;
  };

  struct Difference {
    Scope* scope;
    SEXP name;
    Binding binding;
  };

  // Only a variable that has changed before can have become an active binding of ours.
  static Binding present(const Scope& scope, const Variable& variable) {
    const bool may_be_active = variable.varies || variable.binding.held == Held::active;
    return (may_be_active ? binding_of : ordinary_binding_of)(scope.env, variable.name);
  }

  // Exploring

  void explore() {
    search_.explore([&](SEXP env, bool is_frame) {
      if (keeps && is_of_package(env)) return look_past(env);
      watch(env, is_frame);
    });
  }

  // Whether the environment belongs to an object that a package made, such as a progress bar. The
  // state of such an object may change with every run.
  bool is_of_package(SEXP env) const {
    SEXP top = Rf_topenv(R_NilValue, env);
    return top != top_ && R_IsNamespaceEnv(top) != 0;
  }

  // Follows only the functions in a package's object, since one of them may wrap a user's function.
  void look_past(SEXP env) {
    kept_.add(env);
    for (SEXP name : names_in(env)) {
      const Binding found = binding_of(env, name);
      if (TYPEOF(found.value) == CLOSXP) look_into(found.value);
    }
  }

  // Only a frame's variables are replaced by promises, and not an object's.
  void watch(SEXP env, bool is_frame) {
    kept_.add(env);
    Scope& scope = scopes_.emplace_back(Scope{env, {}});
    for (SEXP name : names_in(env)) {
      Variable& variable = scope.variables.emplace_back(Variable{name, binding_of(env, name)});
      if (is_frame && holds_much(variable.binding) && !is_hidden(name)) defer(env, variable);
      hold(variable);
    }
    if (env != R_GlobalEnv) search_.add(enclosure_of(env), is_frame);
  }

  bool holds_much(const Binding& binding) const {
    SEXP value = binding.value;
    if (binding.held != Held::value) return false;
    if (TYPEOF(value) == CLOSXP) {
      return !watches(home_of(value)) && home_of(value) != R_GlobalEnv;
    }
    return TYPEOF(value) == ENVSXP || TYPEOF(value) == VECSXP || TYPEOF(value) == S4SXP ||
           (Rf_isVectorAtomic(value) != 0 && XLENGTH(value) > 1);
  }

  // Hidden names are those of the dots, of what the package future keeps on a worker, and of S4's
  // tables.
  static bool is_hidden(SEXP name) {
    const char* text = CHAR(PRINTNAME(name));
    return std::strncmp(text, "...", 3) == 0 || std::strncmp(text, ".__", 3) == 0;
  }

  void defer(SEXP env, Variable& variable) {
    kept_.add(variable.deferred = variable.binding.value);
    const Rcpp::Shield<SEXP> name(Rf_ScalarString(PRINTNAME(variable.name)));
    const Rcpp::Shield<SEXP> code(Rf_lang4(on_first_use_, variable.deferred, name, env));
    bind_promise(env, variable.name, code);
    variable.binding = binding_of(env, variable.name);
  }

  // An argument that is not yet evaluated leads to the frame that it was written in.
  void hold(Variable& variable) {
    store(variable);
    if (variable.deferred != nullptr || is_hidden(variable.name)) return;
    search_.add(variable.binding.value, variable.binding.held == Held::delayed);
  }

  void store(Variable& variable) {
    if (variable.slot == no_slot) {
      variable.slot = kept_.add(variable.binding.value);
      kept_.add(variable.binding.promise);
    } else {
      kept_.replace(variable.slot, variable.binding.value);
      kept_.replace(variable.slot + 1, variable.binding.promise);
    }
  }

  // Restoring

  void put_back(Scope& scope, Variable& variable) {
    if (variable.binding.held == Held::active || variable.binding.held == Held::nothing) return;
    const Binding now = ordinary_binding_of(scope.env, variable.name);
    if (now.same_as(variable.binding)) {
      if (now.held == variable.binding.held) return;
      variable.binding = now;  // a promise is evaluated only once
      return hold(variable);
    }
    if (is_hidden(variable.name) && now.held != Held::nothing) return;
    // A text connection keeps its output in a locked variable.
    if (TYPEOF(now.value) == STRSXP && R_BindingIsLocked(variable.name, scope.env) != 0) {
      variable = {variable.name, now, variable.slot};
      return hold(variable);
    }
    rebind(scope.env, variable.name, variable.binding);
    if (now.held != Held::nothing) note(scope, variable.name, false);
  }

  // The names that have been added to the scope. `missing` is the number of its known variables
  // that no longer exist. With that, a count shows whether any were added, which saves listing
  // them.
  static std::vector<SEXP> new_names(const Scope& scope, std::size_t missing = 0) {
    const bool has_seed = scope.env == R_GlobalEnv && has_variable(scope.env, R_SeedsSymbol);
    const auto count = static_cast<std::size_t>(Rf_xlength(scope.env)) - (has_seed ? 1 : 0);
    if (count + missing == scope.variables.size()) return {};
    std::unordered_set<SEXP> old;
    for (const Variable& variable : scope.variables) old.insert(variable.name);
    std::vector<SEXP> names = names_in(scope.env);
    const auto is_old = [&](SEXP name) { return old.count(name) > 0; };
    names.erase(std::remove_if(names.begin(), names.end(), is_old), names.end());
    return names;
  }

  void note(const Scope& scope, SEXP name, bool is_new) {
    const auto is_same = [&](const Change& old) {
      return old.env == scope.env && old.name == name;
    };
    if (undone_.size() == 500 || is_hidden(name)) return;
    if (std::any_of(undone_.begin(), undone_.end(), is_same)) return;
    undone_.push_back({scope.env, name, is_new, scope.is_late});
  }

  // The values are not held, since R would then copy each one that the program goes on to change.
  std::vector<Difference> differences() {
    std::vector<Difference> found;
    for (Scope& scope : scopes_) {
      std::size_t missing = 0;
      for (const Variable& variable : scope.variables) {
        const Binding now = present(scope, variable);
        missing += now.held == Held::nothing ? 1 : 0;
        if (!now.same_as(variable.binding)) found.push_back({&scope, variable.name, now});
      }
      for (SEXP name : new_names(scope, missing)) {
        found.push_back({&scope, name, binding_of(scope.env, name)});
      }
    }
    return found;
  }

  void adopt(const Difference& change) {
    std::vector<Variable>& variables = change.scope->variables;
    const auto is_it = [&](const Variable& variable) { return variable.name == change.name; };
    const auto old = std::find_if(variables.begin(), variables.end(), is_it);
    const R_xlen_t slot = old == variables.end() ? no_slot : old->slot;
    if (old != variables.end()) variables.erase(old);
    if (change.binding.held == Held::nothing) return;
    hold(variables.emplace_back(Variable{change.name, change.binding, slot, keeps}));
  }

  static inline std::vector<Workspace*> open_;

  Rcpp::RObject on_first_use_;
  Kept kept_;
  SEXP top_;  // the global environment, or the namespace that the program was written in
  std::deque<Scope> scopes_;
  EnvironmentSearch search_;
  std::vector<std::vector<Difference>> before_pause_;
  std::vector<Change> undone_;
};

}  // namespace antithetic
