// Tells when a user's code is running under a seed of its own, as inside withr::with_seed(). Its
// draws must then come from R's generator, or they would not be the ones that the seed stands for.
#pragma once

#include <Rcpp.h>

#include <array>
#include <cstdint>

namespace antithetic {

class SeedWatch {
 public:
  // Code that is known to keep a seed is bracketed by changes of +1 and -1.
  void bracket(int change) { depth_ += change; }

  void restart() {
    ours_ = read();
    seeded_ = false;
  }

  // A seed that was set out of our sight shows in the state of the Mersenne Twister: set.seed()
  // fills it by the rule x' = 69069 x + 1. That seed holds until the state before it is put back.
  bool under_own_seed() {
    if (depth_ > 0) return true;
    const Words now = read();
    if (now == ours_) return seeded_ = false;
    seeded_ = seeded_ || now[1] == 69069U * now[0] + 1U;
    if (!seeded_) ours_ = now;
    return seeded_;
  }

 private:
  using Words = std::array<std::uint32_t, 2>;

  Words read() const {
    SEXP state = global_.get(Rcpp::Symbol(R_SeedsSymbol));
    if (TYPEOF(state) != INTSXP || XLENGTH(state) != 626) return {};
    const int* words = INTEGER(state) + 2;  // after the kind and the position
    return {static_cast<std::uint32_t>(words[0]), static_cast<std::uint32_t>(words[1])};
  }

  Rcpp::Environment global_ = Rcpp::Environment::global_env();
  Words ours_{};
  int depth_ = 0;
  bool seeded_ = false;
};

}  // namespace antithetic
