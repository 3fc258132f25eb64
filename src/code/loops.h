// Labels the calls in a function, and finds the `for` loops that each one is in. This helps to line
// runs up, and cannot affect what they do.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace antithetic {

// A checksum of the first few names in a call, which is the same in any process. Constants are left
// out, since do.call() puts the values of the arguments there.
class Label {
 public:
  static std::uint64_t of(SEXP call) {
    Label label;
    label.add(call);
    return label.sum_;
  }

 private:
  void add(SEXP code) {
    --nodes_left_;
    const int type = TYPEOF(code);
    mix(type == LANGSXP ? '(' : ',');
    if (type == SYMSXP) {
      for (const char* letter = CHAR(PRINTNAME(code)); *letter != 0; ++letter) mix(*letter);
    }
    if (type != LANGSXP) return;
    for (SEXP rest = code; rest != R_NilValue && nodes_left_ > 0; rest = CDR(rest)) add(CAR(rest));
  }
  // The hash of Fowler, Noll and Vo.
  void mix(char letter) { sum_ = (sum_ ^ static_cast<unsigned char>(letter)) * 0x100000001B3U; }

  std::uint64_t sum_ = 0xCBF29CE484222325U;
  int nodes_left_ = 12;
};

class Loops {
 public:
  using Variables = std::vector<SEXP>;

  // The calls with one label.
  struct Calls {
    Variables loops;  // the variables of the loops around them all, from the outside in
    std::uint64_t count = 0;
  };

  explicit Loops(SEXP body) {
    Variables around;
    if (has_loop(body, 0)) read(body, around, 0);
  }

  // Code without loops is not read, so the number of calls with a label may be unknown. It is then
  // taken to be 48.
  const Calls& around(std::uint64_t label) const {
    static const Calls unread{{}, 48};
    const auto found = around_.find(label);
    return found == around_.end() ? unread : found->second;
  }

 private:
  static constexpr int deepest = 200;  // generated code can be nested enough to overflow the stack

  static bool is_loop(SEXP call) {
    static SEXP name = Rf_install("for");
    return CAR(call) == name && Rf_length(call) == 4 && TYPEOF(CADR(call)) == SYMSXP;
  }

  static bool has_loop(SEXP code, int depth) {
    if (TYPEOF(code) != LANGSXP || depth > deepest) return false;
    for (SEXP rest = code; rest != R_NilValue; rest = CDR(rest)) {
      if (has_loop(CAR(rest), depth + 1)) return true;
    }
    static SEXP loop_while = Rf_install("while"), loop_repeat = Rf_install("repeat");
    return is_loop(code) || CAR(code) == loop_while || CAR(code) == loop_repeat;
  }

  void read(SEXP code, Variables& around, int depth) {
    if (TYPEOF(code) != LANGSXP || depth > deepest) return;
    // Calls with the same label keep only the loops that are around all of them.
    Calls& alike = around_.try_emplace(Label::of(code), Calls{around}).first->second;
    ++alike.count;
    Variables& kept = alike.loops;
    kept.erase(std::mismatch(kept.begin(), kept.end(), around.begin(), around.end()).first,
               kept.end());
    for (SEXP rest = code; rest != R_NilValue; rest = CDR(rest)) {
      const bool is_body = CDR(rest) == R_NilValue && is_loop(code);
      if (is_body) around.push_back(CADR(code));
      read(CAR(rest), around, depth + 1);
      if (is_body) around.pop_back();
    }
  }

  std::unordered_map<std::uint64_t, Calls> around_;
};

}  // namespace antithetic
