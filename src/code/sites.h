// Gives an address to each call of a generator, from where it is made.
//
// A site is a call as it is written, such as `rnorm(1, mu)`. The address of a visit to it is made
// of the address of the function's own call, the pass of each `for` loop around the site, the site,
// and the number of visits in that pass. So runs that drew different numbers of variates line up
// again in the next pass, or in the next call of the function. No address comes twice in a run.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "bindings.h"
#include "bridge/numbers.h"
#include "loops.h"
#include "variates/column.h"

namespace antithetic {

// Keeps a frame from being freed, so that no other frame can get its address. It uses R's
// protection stack, because any other way to hold the frame would count as a reference to it. R
// would then copy the frame's values when they were next changed.
class HeldFrame {
 public:
  HeldFrame() { PROTECT_WITH_INDEX(R_NilValue, &slot_); }
  HeldFrame(const HeldFrame&) = delete;
  HeldFrame& operator=(const HeldFrame&) = delete;
  ~HeldFrame() { UNPROTECT(1); }

  void hold(SEXP frame) { REPROTECT(frame_ = frame, slot_); }
  SEXP get() const { return frame_; }

 private:
  SEXP frame_ = R_NilValue;
  PROTECT_INDEX slot_ = 0;
};

// The sites and loops of one call of a function.
class Frame {
 public:
  struct Site {
    std::uint64_t label;
    const Loops::Calls* alike;
    std::uint64_t key = 0, pass = 0, visits = 0;
    const Loops* callee = nullptr;
    bool calls_closure = false;
  };

  void start(SEXP frame, std::uint64_t key, const Loops& code) {
    env.hold(frame);
    key_ = key;
    code_ = &code;
    sites_.clear();
    loops_.clear();
  }

  Site& visit(std::uint64_t label) {
    Site& site = site_with(label);
    std::uint64_t pass = key_;
    std::size_t loop = no_loop;
    for (SEXP variable : site.alike->loops) {
      loop = loop_over(variable, loop);
      const Binding counter = binding_of(env.get(), variable);
      pass = loops_[loop].pass(pass, counter.has_value() ? Numbers(counter.value).only() : NA_REAL);
    }
    site.visits = site.pass == pass ? site.visits + 1 : 1;
    site.pass = pass;
    site.key = word_at(word_at(pass, site.label), site.visits);
    return site;
  }

  HeldFrame env;
  std::uint64_t path = 0;  // a checksum of the calls that led here, which is the same in each pass
  bool stored_seed = false;  // whether this frame or a caller of it has stored `.Random.seed`
  bool is_of_call = true;    // false if it is only an environment in which code is evaluated

 private:
  static constexpr std::size_t no_loop = SIZE_MAX;

  // A pass is identified by the value of the loop's variable. Counting passes would not work, since
  // some draw nothing. A fall in the variable counts as a restart of the loop, so no pass gets the
  // address of an earlier one.
  struct Loop {
    SEXP variable;
    std::size_t inside;
    std::uint64_t outer_pass = 0, restarts = 0;
    double last = 0;

    std::uint64_t pass(std::uint64_t outer, double value) {
      if (outer != outer_pass) *this = {variable, inside, outer};
      if (value < last) ++restarts;
      if (value < last || value > last) last = value;  // neither holds if it is not a number
      std::uint64_t bits = 0;
      std::memcpy(&bits, &last, sizeof bits);
      return word_at(word_at(outer, restarts), bits);
    }
  };

  Site& site_with(std::uint64_t label) {
    for (Site& site : sites_) {
      if (site.label == label) return site;
    }
    // A program that writes its own calls could have any number of sites.
    if (sites_.size() == 1000) return sites_.back();
    return sites_.emplace_back(Site{label, &code_->around(label)});
  }

  std::size_t loop_over(SEXP variable, std::size_t inside) {
    for (std::size_t i = 0; i < loops_.size(); ++i) {
      if (loops_[i].variable == variable && loops_[i].inside == inside) return i;
    }
    loops_.push_back({variable, inside});
    return loops_.size() - 1;
  }

  std::uint64_t key_ = 0;
  const Loops* code_ = nullptr;
  std::vector<Site> sites_;
  std::vector<Loop> loops_;
};

class Sites {
 public:
  // The program has the code `body`. It runs in the environment `home`, or if that is NULL, as a
  // function that is called from `entry`.
  Sites(SEXP body, SEXP home, SEXP entry) : program_(body), home_(home), entry_(entry) {}

  void start(std::uint64_t key) {
    if (functions_.size() > 4096) functions_.clear();
    depth_ = 0;
    frames_[0].start(home_, key, program_);
    frames_[0].stored_seed = false;
  }

  // The record of the frame `env`, which is running.
  Frame& enter(SEXP env, std::size_t reach = 32) {
    for (std::size_t i = depth_ + 1; i-- > 0;) {
      if (frames_[i].env.get() == env) return frames_[depth_ = i];
    }
    // Every frame that is not yet known was called from one that is, unless it is the global one.
    const bool lost = env == R_GlobalEnv || reach == 0;
    SEXP caller = lost ? R_NilValue : caller_of(env);
    if (caller == entry_ && home_ == R_NilValue) {
      frames_[0].env.hold(env);
      return frames_[depth_ = 0];
    }
    Frame& outer = lost ? frames_[depth_ = 0] : enter(caller, reach - 1);
    Frame::Site& site = outer.visit(lost ? 0 : Label::of(call_of(env)));
    if (site.callee == nullptr) {
      const Rcpp::Shield<SEXP> f(lost ? R_NilValue : function_of(env));
      site.callee = &loops_in(f);
      site.calls_closure = TYPEOF(f) == CLOSXP;
    }
    Frame& inner = frames_[depth_ = std::min(depth_ + 1, frames_.size() - 1)];
    inner.path = word_at(word_at(outer.path, 0), site.label);
    inner.stored_seed = outer.stored_seed;
    inner.is_of_call = site.calls_closure;
    inner.start(env, site.key, *site.callee);
    return inner;
  }

  // Calls action(frame) for the frame that was last entered, and then for each of its callers.
  template <class Action>
  void for_each_frame(const Action& action) const {
    for (std::size_t i = depth_ + 1; i-- > 0;) action(frames_[i]);
  }

 private:
  struct Function {
    explicit Function(SEXP code) : body(code), loops(code) {}
    Rcpp::RObject body;
    Loops loops;
  };

  const Loops& loops_in(SEXP f) {
    SEXP body = body_of(f);
    return functions_.try_emplace(body, body).first->second.loops;
  }

  Loops program_;
  SEXP home_, entry_;
  std::array<Frame, 64> frames_;
  std::size_t depth_ = 0;
  std::unordered_map<SEXP, Function> functions_;
};

}  // namespace antithetic
