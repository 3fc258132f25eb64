// Connects R's generator to a Source, for as long as this object lives.
//
// R reads `.Random.seed` before any code draws, and writes it afterwards. Here that variable is an
// active binding, so each read shows which function is about to draw, and from where.
//
// * If it has a stand-in, the stand-in draws, and the function returns that value at once.
// * If it is set.seed() or RNGkind(), it gets a seed of the user's kind, and works as in plain R.
// * Any other gets a Seed, which makes R call the generator of src/generator.cpp.
#pragma once

#include <Rcpp.h>

#include <climits>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "callers.h"
#include "source.h"

namespace antithetic {

class SeedBinding {
 public:
  // `spec` is from source_spec() in R/code-run.R. R must have a seed of the user's kind.
  SeedBinding(const Rcpp::List& spec, Source& source)
      : source_(source),
        callers_(spec["known_functions"]),
        function_(static_cast<SEXP>(spec["binding"])),
        idle_(Rf_eval(R_SeedsSymbol, R_GlobalEnv)),
        process_(process_id()),
        is_nested_(is_active(R_GlobalEnv, R_SeedsSymbol)),
        outer_seed_(live_seed),
        outer_(std::exchange(innermost, this)) {}
  SeedBinding(const SeedBinding&) = delete;
  SeedBinding& operator=(const SeedBinding&) = delete;

  ~SeedBinding() {
    innermost = outer_;
    live_seed = outer_seed_;
    if (is_nested_) return;
    R_removeVarFromFrame(R_SeedsSymbol, R_GlobalEnv);
    Rf_defineVar(R_SeedsSymbol, idle_, R_GlobalEnv);
  }

  // A program may itself run a program.
  static inline SeedBinding* innermost = nullptr;

  // The source that is to serve draws now, if there is one.
  static Source* coupled_source() {
    const bool coupled =
        innermost != nullptr && innermost->running_ && innermost->source_.is_coupled();
    return coupled ? &innermost->source_ : nullptr;
  }

  bool is_ready() const { return !function_.isNULL(); }

  struct Outcome {
    double draws;
    SEXP plain_seed;  // NULL if the run was still coupled at its end
  };

  // Runs chain number `chain` of the source's present step: `call`, in the environment `entry`.
  SEXP run(const Coupling& coupling, std::size_t chain, SEXP call, SEXP entry, Outcome& outcome) {
    source_.start_run(coupling, chain);
    reader_.hold(R_NilValue);
    if (is_ready()) take_generator();
    const Setting running(running_, is_ready());
    const Rcpp::Shield<SEXP> value(Rcpp::Rcpp_fast_eval(call, entry));
    outcome = {source_.end_run(), running_ ? plain_seed() : R_NilValue};
    return value;
  }

  // If `frame` is NULL, `value` is the seed. Otherwise the function that is running in `frame` is
  // to return `value` at once.
  struct Answer {
    SEXP value, frame = R_NilValue;
  };

  Answer read(SEXP frame) {
    if (!running_) return {idle_};
    if (!source_.is_coupled() && !source_.ignores_seeds) return {source_.seed()};
    // The same frame often reads the seed again. Much Fortran code reads and writes it for every
    // draw, and from R 4.4 on, any code that has drawn reads it once more before writing it.
    if (frame == reader_.get() && (reader_is_plain_ || source_.is_coupled())) {
      if (reader_is_plain_) return {idle_};
      // R never recompiles a package's function, so its draws keep their depths on the stack.
      if (R_IsNamespaceEnv(enclosure_of(frame)) != 0) source_.resume_compiled();
      return hand_out_seed();
    }
    const Rcpp::Shield<SEXP> call(call_of(frame));
    SEXP user = caller_of(frame);
    const Caller caller = callers_.identify(frame, call, user);
    reader_.hold(R_NilValue);
    if (caller.role == Role::sets_seed) return set_seed(frame);
    if (!source_.is_coupled()) return {source_.seed()};
    if (caller.role == Role::asks_kind) return hand_out_plain_seed(frame);

    if (caller.frame != frame) user = caller_of(caller.frame);
    if (has_streams() &&
        callers_.is_in_parallel(caller.role == Role::gets_variable ? user : frame)) {
      source_.set_seed(new_plain_seed());
      return {source_.seed()};
    }
    if (caller.role == Role::gets_variable) source_.keep_repeatable(user);
    const bool may_serve = source_.visit(
        Rcpp::Shield<SEXP>(caller.frame == frame ? static_cast<SEXP>(call) : call_of(caller.frame)),
        user);
    if (may_serve && caller.role == Role::generator) {
      SEXP value = Rf_eval(caller.stand_in, caller.frame);
      if (value != R_NilValue) return {value, caller.frame};
    }
    source_.start_compiled();
    reader_.hold(frame);
    reader_is_plain_ = false;
    return hand_out_seed();
  }

  void write(SEXP value) {
    if (reader_is_plain_) reader_.hold(R_NilValue);
    if (!running_) {
      idle_ = value;
      return;
    }
    source_.set_seed(value);
    kind_is_ours_ = kind_is_ours_ && source_.is_coupled();
  }

  // R starts its generator afresh when the program has removed `.Random.seed`, as
  // rm(list = ls(all.names = TRUE)) does. Returns whether the run could go on as it was.
  bool recover() {
    if (!running_ || is_active(R_GlobalEnv, R_SeedsSymbol)) return false;
    if (process_id() != process_) {
      running_ = false;  // a forked child must not repeat the draws of its parent
      return false;
    }
    bind_seed();
    seeding_ = R_NilValue;
    GetRNGstate();
    if (seeding_ != R_NilValue) set_r_seed(Rf_install("seed"), seeding_);
    return true;
  }

 private:
  // Sets a flag until the end of a block, however that ends.
  class Setting {
   public:
    Setting(bool& flag, bool value) : flag_(flag), before_(std::exchange(flag, value)) {}
    Setting(const Setting&) = delete;
    Setting& operator=(const Setting&) = delete;
    ~Setting() { flag_ = before_; }

   private:
    bool& flag_;
    bool before_;
  };

  void bind_seed() {
    R_removeVarFromFrame(R_SeedsSymbol, R_GlobalEnv);
    R_MakeActiveBinding(R_SeedsSymbol, function_, R_GlobalEnv);
  }

  // Binds `.Random.seed`, and makes R read one of our seeds. If the program then removes the seed,
  // R stays with our generator, since that is the kind it last read.
  void take_generator() {
    if (!is_active(R_GlobalEnv, R_SeedsSymbol)) {
      bind_seed();
      kind_is_ours_ = false;
    }
    if (kind_is_ours_) return;
    const Rcpp::RObject plain = idle_;
    idle_ = live_seed.to_r();
    Rcpp::unwindProtect([] {
      GetRNGstate();
      return R_NilValue;
    });
    idle_ = plain;
    kind_is_ours_ = true;
  }

  // The package parallel makes streams from a seed of L'Ecuyer's kind, so it needs a real one.
  bool has_streams() const { return INTEGER(idle_)[0] % 100 == 7; }

  Answer hand_out_seed() {
    source_.seed_is_saved = true;
    return {source_.seed()};
  }

  Answer hand_out_plain_seed(SEXP frame) {
    SEXP seed = new_plain_seed();
    reader_.hold(frame);
    reader_is_plain_ = true;
    return {seed};
  }

  // With `ignore_set_seed`, each seed names a coupled stream. The exception is code that has just
  // saved the seed. It intends to put that back later, and to draw the same numbers in every run
  // until then, so its set.seed() is obeyed.
  Answer set_seed(SEXP frame) {
    const auto argument = [&](const char* name) { return Rf_eval(Rf_install(name), frame); };
    SEXP seed = argument("seed");
    if (seed == R_NilValue && argument("kind") == R_NilValue) {
      source_.go_to_new_draws();
    } else if (source_.ignores_seeds && !source_.seed_is_saved) {
      source_.go_to(std::uint64_t{1} << 32U | static_cast<std::uint32_t>(Rf_asInteger(seed)), 0);
    } else {
      seeding_ = frame;
      return source_.is_coupled() ? hand_out_plain_seed(frame) : Answer{source_.seed()};
    }
    return {R_NilValue, frame};
  }

  // A random seed of the user's kind, which no other run shares.
  SEXP new_plain_seed() {
    const Rcpp::Shield<SEXP> number(Rf_ScalarInteger(static_cast<int>(source_.spare() * INT_MAX)));
    const Setting paused(running_, false);
    kind_is_ours_ = false;
    set_r_seed(number, R_BaseEnv);
    return idle_;
  }

  static void set_r_seed(SEXP seed, SEXP env) {
    Rcpp::Rcpp_fast_eval(Rcpp::Shield<SEXP>(Rf_lang2(base_function("set.seed"), seed)), env);
  }

  SEXP plain_seed() {
    if (is_active(R_GlobalEnv, R_SeedsSymbol)) {
      return source_.is_coupled() ? R_NilValue : source_.seed();
    }
    return binding_of(R_GlobalEnv, R_SeedsSymbol).value;
  }

  static int process_id() {
    static SEXP question = lasting_call("Sys.getpid");
    return Rf_asInteger(Rf_eval(question, R_BaseEnv));
  }

  Source& source_;
  Callers callers_;
  Rcpp::RObject function_;  // NULL if R's generator is not ours, so that nothing can be coupled
  Rcpp::RObject idle_;      // the seed between runs
  HeldFrame reader_;
  SEXP seeding_ = R_NilValue;
  int process_;
  bool is_nested_, running_ = false, kind_is_ours_ = false, reader_is_plain_ = false;
  Seed outer_seed_;
  SeedBinding* outer_;
};

}  // namespace antithetic
