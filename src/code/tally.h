// Counts what each function draws in a run, to tell afterwards whether the runs kept in step.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace antithetic {

class Tally {
 public:
  enum Kind : std::size_t { variates, normals, uniforms };

  // The counter that the draws of this call go to.
  std::size_t counter_for(SEXP call) {
    SEXP name = TYPEOF(call) == LANGSXP ? CAR(call) : R_NilValue;
    if (TYPEOF(name) == LANGSXP && Rf_length(name) == 3) name = CADDR(name);  // as in stats::rnorm
    if (TYPEOF(name) != SYMSXP) name = R_NilValue;
    for (std::size_t i = 0; i < counters_.size(); ++i) {
      if (counters_[i].name == name) return i;
    }
    counters_.push_back({name});
    return counters_.size() - 1;
  }

  void add(std::size_t counter, Kind kind, double count) { counters_[counter].now[kind] += count; }

  // Returns the number of draws in the run.
  double end_run() {
    double total = 0;
    for (Counter& counter : counters_) {
      for (std::size_t kind = 0; kind < counter.now.size(); ++kind) {
        const double count = counter.now[kind];
        counter.least[kind] = runs_ == 0 ? count : std::min(counter.least[kind], count);
        counter.most[kind] = std::max(counter.most[kind], count);
        total += count;
      }
      counter.now = {};
    }
    ++runs_;
    return total;
  }

  // Names, for a message, the first function that has drawn without a stand-in. The string is empty
  // if none has.
  std::string first_compiled() const {
    for (const Counter& counter : counters_) {
      if (counter.most[normals] + counter.most[uniforms] == 0) continue;
      if (counter.name == R_NilValue) return "a function";
      return std::string("`") + CHAR(PRINTNAME(counter.name)) + "()`";
    }
    return {};
  }

  // A row for each function and kind of draw that was seen.
  Rcpp::List table() const {
    constexpr std::array<const char*, 3> kinds = {"variate", "normal", "uniform"};
    std::vector<std::string> names, drew;
    std::vector<double> least, most;
    for (const Counter& counter : counters_) {
      for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        if (counter.most[kind] == 0) continue;
        names.emplace_back(counter.name == R_NilValue ? "" : CHAR(PRINTNAME(counter.name)));
        drew.emplace_back(kinds[kind]);
        least.push_back(counter.least[kind]);
        most.push_back(counter.most[kind]);
      }
    }
    using Rcpp::Named;
    return Rcpp::List::create(Named("name") = names, Named("kind") = drew, Named("least") = least,
                              Named("most") = most);
  }

 private:
  struct Counter {
    SEXP name;  // a symbol, which R never frees, or NULL
    std::array<double, 3> now{}, least{}, most{};
  };

  std::vector<Counter> counters_;
  std::size_t runs_ = 0;
};

}  // namespace antithetic
