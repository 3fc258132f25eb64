// The records behind sealed values, and the steps on them that every pass of a loop takes.
// R/loop-sealed.R describes a record, and has the rarer steps.
//
// These functions evaluate R code that may jump out. So they hold nothing that has a destructor.
#pragma once

#include <Rcpp.h>

#include <string>
#include <unordered_map>

#include "bindings.h"

namespace antithetic {

// The record behind a sealed value, or NULL for any other value.
SEXP record_of(SEXP value);
// The same for the first sealed value in a list, at any depth.
SEXP record_within(SEXP value);
SEXP seal(SEXP record, int length = 1);
// Whether a sealed value still has the attributes that it was made with. R lets code set an
// attribute without calling any of our methods.
bool is_intact(SEXP sealed);

// The symbol for a name, found several times more quickly than by Rf_install(). The name must be a
// string literal, since the cache is keyed by its address.
inline SEXP symbol_for(const char* name) {
  static std::unordered_map<const char*, SEXP> known;
  SEXP& symbol = known[name];
  return symbol != nullptr ? symbol : symbol = Rf_install(name);
}

// An environment whose enclosure is the package's namespace.
class Record {
 public:
  explicit Record(SEXP env) : env(env) {}

  SEXP operator[](const char* name) const {
    return ordinary_binding_of(env, symbol_for(name)).value;
  }
  bool is(const char* name) const { return Rf_asLogical((*this)[name]) == 1; }
  Record at(const char* name) const { return Record((*this)[name]); }
  void set(const char* name, SEXP value) const {
    Rf_defineVar(symbol_for(name), PROTECT(value), env);
    UNPROTECT(1);
  }

  // Calls a function of the package on the record and some values.
  template <class... Values>
  SEXP call(const char* function, Values... values) const {
    SEXP code = PROTECT(Rf_lang2(symbol_for(function), env));
    [[maybe_unused]] SEXP last = CDR(code);
    ((last = SETCDR(last, Rf_cons(quoted(values), R_NilValue))), ...);
    SEXP result = Rf_eval(code, env);
    UNPROTECT(1);
    return result;
  }

  static SEXP quoted(SEXP value) {
    const bool is_code = TYPEOF(value) == SYMSXP || TYPEOF(value) == LANGSXP;
    return is_code ? Rf_lang2(R_QuoteSymbol, value) : value;
  }

  SEXP env;
};

inline void refuse_sealed_in(SEXP value) {
  SEXP record = record_within(value);
  if (record != R_NilValue) Record(record).call("refuse_use");
}

// Ages

inline bool is_old(SEXP age, R_xlen_t i, int pass, int depth = 0) {
  if (TYPEOF(age) == INTSXP) return INTEGER_ELT(age, i) > 0 && INTEGER_ELT(age, i) < pass;
  if (TYPEOF(age) != VECSXP || depth == 100) return depth == 100;
  SEXP inner = VECTOR_ELT(age, i);
  for (R_xlen_t j = Rf_xlength(inner); j-- > 0;) {
    if (is_old(inner, j, pass, depth + 1)) return true;
  }
  return false;
}

// The position in `age`, counted from 1, of an element that an earlier pass than `pass` wrote, or 0
// if there is none. The search goes backwards from the position `last`, and wraps around. That
// makes a repeated search quick, both in a vector of results and in a buffer that is being filled
// again.
inline R_xlen_t old_place(SEXP age, int pass, R_xlen_t last = 0) {
  const R_xlen_t n = Rf_xlength(age);
  R_xlen_t i = last >= 1 && last <= n ? last : n;
  for (R_xlen_t left = n; left > 0; --left, i = i == 1 ? n : i - 1) {
    if (is_old(age, i - 1, pass)) return i;
  }
  return 0;
}

class Sealed : public Record {
 public:
  explicit Sealed(SEXP record)
      : Record(record),
        root_(at("root")),
        guard_(root_.at("guard")),
        pass_(Rf_asInteger(guard_["pass"])) {}

  static Sealed opened(SEXP sealed) {
    const Sealed record(record_of(sealed));
    record.root_.set("is_used", Rf_ScalarLogical(TRUE));
    record.root_.set("awaits_use", R_NilValue);
    if (record.env != record.root_.env) record.root_.set("is_part_used", Rf_ScalarLogical(TRUE));
    return record;
  }

  // A sealed value that came from this one's variable, by the indices in `path`.
  SEXP sibling(SEXP value, SEXP age, SEXP path, int length = 1) const {
    const Record made(PROTECT(R_NewEnv(enclosure_of(env), FALSE, 0)));
    made.set("root", root_.env);
    made.set("value", value);
    made.set("age", age);
    made.set("path", path);
    SEXP sealed = seal(made.env, length);
    UNPROTECT(1);
    return sealed;
  }

  // Seals a `value` that was computed from the whole of this one and from `added`, as a new total
  // is.
  SEXP derived(SEXP value, SEXP added) const {
    note(added);
    SEXP made = sibling(value, PROTECT(Rf_ScalarInteger(pass_ - 1)), (*this)["path"]);
    UNPROTECT(1);
    return made;
  }

  SEXP part(SEXP bracket, SEXP index) const {
    // data.table would read the indices as code.
    if (bracket == R_BracketSymbol && Rf_inherits((*this)["value"], "data.table") != 0) {
      call("refuse_use");
    }
    shape();
    SEXP value = PROTECT(indexed(bracket, "value", index));
    SEXP age = PROTECT(value == R_NilValue ? value : indexed(bracket, "age", index));
    if (has_counter(index) && value != R_NilValue) call("check_read_at_counter", index, age);
    const bool is_sealed = old_place(age, pass_) > 0;
    if (is_sealed && !root_.is("is_part_used")) root_.call("count_idle_read");
    SEXP path = PROTECT(is_sealed ? call("path_to", index) : R_NilValue);
    if (is_sealed) value = sibling(value, age, path);
    UNPROTECT(3);
    return value;
  }

  SEXP with_part(SEXP bracket, SEXP index, SEXP value) const {
    shape();
    const bool is_column =
        bracket != R_BracketSymbol && Rf_isVectorAtomic(value) != 0 && XLENGTH(value) > 1;
    const bool is_plain = record_within(value) == R_NilValue && value != R_NilValue && !is_column &&
                          !has_counter(index);
    SEXP age = PROTECT(is_plain ? guard_["pass"] : call("age_of_part", bracket, index, value));
    if (record_of(value) == R_NilValue) note(value);
    if (record_of(value) != R_NilValue) value = Record(record_of(value))["value"];
    indexed(bracket, "value", index, value);
    indexed(bracket, "age", index, age);
    UNPROTECT(1);
    if ((TYPEOF((*this)["value"]) == VECSXP) != (TYPEOF((*this)["age"]) == VECSXP))
      set("is_shaped", R_NilValue);
    return changed();
  }

  // Returns the value after a change. A variable is changed in place, to avoid copying it, so the
  // result must be assigned back to that variable. Until it is, the guard holds the variable as its
  // `suspect`. The value becomes plain again once it has no elements from earlier passes.
  SEXP changed() const {
    if (is("is_bound")) guard_.set("suspect", env);
    const bool is_old = has_old();
    if (is_old) set("is_blank", R_NilValue);
    return is_old || is("is_blank") ? seal(env) : (*this)["value"];
  }

  bool has_old() const {
    SEXP known = (*this)["old_place"];
    const R_xlen_t last = known == R_NilValue ? 0 : static_cast<R_xlen_t>(Rf_asReal(known));
    const R_xlen_t place = old_place((*this)["age"], pass_, last);
    if (place != last) set("old_place", Rf_ScalarReal(static_cast<double>(place)));
    return place > 0;
  }

  // Evaluates `field[index]`, or assigns a `value` to it in place.
  SEXP indexed(SEXP bracket, const char* field, SEXP index, SEXP value = nullptr) const {
    static SEXP assign = Rf_install("<-");
    SEXP code = PROTECT(Rf_lcons(bracket, Rf_cons(symbol_for(field), CDR(index))));
    if (value != nullptr) code = Rf_lang3(assign, code, quoted(value));
    SEXP result = Rf_eval(PROTECT(code), env);
    UNPROTECT(2);
    return result;
  }

  // What a pass gets when it reads the variable. `frame` is the number of the active binding's
  // frame.
  SEXP read(SEXP frame) const {
    if (guard_["suspect"] != R_NilValue) guard_.at("suspect").call("refuse_use");
    const bool is_in_call = Rf_asInteger(frame) > Rf_asInteger(guard_["depth"]) + 1;
    SEXP lent = is_in_call && may_be_lent(frame) ? call("lent_value", frame) : R_NilValue;
    if (lent != R_NilValue) return lent;
    guard_.set("last_read", env);
    if (!is("is_used")) call("check_idle_read");
    return seal(env);
  }

  // Assigns to the variable. A sealed value may be assigned only to the variable that it came from.
  void write(SEXP value) const {
    const Record given(record_of(value));
    if (given.env == R_NilValue) return static_cast<void>(call("release", value));
    if (given["root"] != env || Rf_length(given["path"]) > 0) given.call("refuse_use");
    if (!is_intact(value)) call("refuse_use");
    if (guard_["suspect"] == env && !is("is_refused")) guard_.set("suspect", R_NilValue);
    if (given.env == env) return;
    for (const char* field : {"value", "age", "kept", "is_shaped"}) set(field, given[field]);
    if (!is("is_bound")) call("bind_sealed");
  }

 private:
  // Notes what a pass puts into its results, so that the leading directions can learn what matters.
  void note(SEXP value) const {
    if (guard_.is("observes")) root_.set("news", Rf_cons(value, root_["news"]));
  }

  void shape() const {
    if (!is("is_shaped")) call("shape_age");
  }

  static bool has_counter(SEXP index) { return CAR(index) != R_NilValue; }

  // Whether the pass is inside a call of one of the guard's `borrowers`, or a call that has the
  // variable as an argument.
  bool may_be_lent(SEXP frame) const {
    SEXP borrowers = guard_["borrowers"], calls = call("calls_in_pass", frame);
    for (R_xlen_t j = 0; j < XLENGTH(calls); ++j) {
      SEXP head = CAR(VECTOR_ELT(calls, j));
      for (SEXP rest = CDR(VECTOR_ELT(calls, j)); rest != R_NilValue; rest = CDR(rest)) {
        if (CAR(rest) == (*this)["symbol"]) return true;
      }
      if (TYPEOF(head) == LANGSXP && CAR(head) == R_DoubleColonSymbol) head = CADDR(head);
      for (R_xlen_t i = 0; i < XLENGTH(borrowers); ++i) {
        if (VECTOR_ELT(borrowers, i) == head) return true;
      }
    }
    return false;
  }

  Record root_, guard_;
  int pass_;
};

// Returns a call whose arguments are the indices in the dots of a method's `frame`. Some of them
// may be empty. An index may be a sealed counter that says where the next result goes. In that case
// its plain value is used, and its record becomes the head of the call, which is otherwise NULL.
inline SEXP indices_in(SEXP frame) {
  static SEXP question = [] {
    SEXP code = Rf_lang2(base_function("substitute"), Rf_lang2(R_NilValue, R_DotsSymbol));
    R_PreserveObject(code);
    return code;
  }();
  SEXP index = PROTECT(Rf_eval(question, frame));
  index = PROTECT(Rf_shallow_duplicate(index));
  int place = 0;
  for (SEXP rest = CDR(index); rest != R_NilValue; rest = CDR(rest)) {
    ++place;
    if (CAR(rest) == R_MissingArg) continue;
    SEXP dot = Rf_install((".." + std::to_string(place)).c_str());
    SEXP value = Rf_eval(dot, frame);
    if (record_of(value) != R_NilValue) {
      SETCAR(index, record_of(value));
      value = Sealed::opened(value)["value"];
    }
    SETCAR(rest, Record::quoted(value));
  }
  UNPROTECT(2);
  return index;
}

}  // namespace antithetic
