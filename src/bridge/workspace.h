// Puts the user's variables back as they were. R/model-workspace.R takes the snapshot.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <string>
#include <vector>

namespace antithetic {

class Workspace {
 public:
  // Each element of `snapshot` has an `env`, all its `names`, and the `values` of those to keep.
  explicit Workspace(const Rcpp::List& snapshot) {
    for (const Rcpp::List frame : snapshot) {
      const Rcpp::List values = frame["values"];
      frames_.push_back({frame["env"], frame["names"], values, {}});
      if (values.size() == 0) continue;
      for (SEXP name : Rcpp::CharacterVector(values.names())) {
        frames_.back().symbols.push_back(Rf_installTrChar(name));
      }
    }
  }

  // Returns the names that had changed. The snapshot holds each value, so R copies a value before
  // changing it, and its address tells whether it is the same.
  std::vector<std::string> restore() {
    std::vector<std::string> changed;
    for (Frame& frame : frames_) {
      R_xlen_t i = 0;
      for (SEXP symbol : frame.symbols) {
        SEXP value = VECTOR_ELT(frame.values, i++);
        if (frame.env.get(Rcpp::Symbol(symbol)) == value) continue;
        changed.emplace_back(Rf_translateChar(PRINTNAME(symbol)));
        if (frame.env.exists(changed.back())) frame.env.unlockBinding(changed.back());
        frame.env.assign(changed.back(), value);
      }
      if (!changed.empty() || Rf_xlength(frame.env) != frame.names.size()) {
        remove_new(frame, changed);
      }
    }
    return changed;
  }

 private:
  struct Frame {
    Rcpp::Environment env;
    Rcpp::CharacterVector names;
    Rcpp::List values;
    std::vector<SEXP> symbols;
  };

  static void remove_new(Frame& frame, std::vector<std::string>& changed) {
    // Only a variable that held NULL can still be missing.
    R_xlen_t i = 0;
    for (SEXP symbol : frame.symbols) {
      if (VECTOR_ELT(frame.values, i++) != R_NilValue) continue;
      const std::string name = Rf_translateChar(PRINTNAME(symbol));
      if (!frame.env.exists(name)) frame.env.assign(name, R_NilValue);
    }
    if (Rf_xlength(frame.env) == frame.names.size()) return;
    for (SEXP name : Rcpp::CharacterVector(frame.env.ls(true))) {
      const auto is_name = [&](SEXP old) { return old == name; };
      if (std::any_of(frame.names.begin(), frame.names.end(), is_name)) continue;
      changed.emplace_back(Rf_translateChar(name));
      frame.env.unlockBinding(changed.back());
      frame.env.remove(changed.back());
    }
  }

  std::vector<Frame> frames_;
};

}  // namespace antithetic
