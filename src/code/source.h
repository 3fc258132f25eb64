// All the randomness of one run of a program, or of one step of a chain. The stand-ins and R's
// generator both draw from here.
#pragma once

#include <Rcpp.h>
#include <antithetic/stream.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "across.h"
#include "compiled_sites.h"
#include "history.h"
#include "kernels/kernels.h"
#include "leading/leader.h"
#include "seed.h"
#include "sites.h"
#include "tally.h"
#include "variates/row_feed.h"

namespace antithetic {

// Something that a run did, for which the user must be given an error.
struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Source {
 public:
  // `spec` is from source_spec() in R/code-run.R, and `entry` is where the program is called from.
  Source(const Rcpp::List& spec, SEXP entry, bool by_inversion)
      : ignores_seeds(Rcpp::as<bool>(spec["ignore_set_seed"])),
        mirrors_(Rcpp::as<bool>(spec["mirrored"])),
        kernels_(kernels_for(Rcpp::as<std::string>(spec["simd"]))),
        feed_(by_inversion),
        sites_(spec["body"], spec["home"], entry) {
    normals_from = kernels_.normal_quantile;
  }

  // Makes the runs follow the leading directions. Frames for which is_older() is true are not
  // searched for directions. They existed before the run, so they may hold what earlier runs have
  // left.
  void lead(const Rcpp::List& batch, const std::function<bool(SEXP)>& is_older) {
    leader_.emplace(batch, kernels_, feed_, [this, is_older](leading::Sight& sight) {
      sites_.for_each_frame([&](const Frame& frame) {
        SEXP env = frame.env.get();
        if (frame.is_of_call && TYPEOF(env) == ENVSXP && !is_older(env)) {
          sight.look_in_frame(env, frame.path);
        }
      });
    });
  }

  // Makes one run draw for many replicates at once.
  void spread(const Rcpp::List& spec) { across_.emplace(spec, feed_); }

  // What R needs to plan further runs.
  SEXP records() const {
    if (across_) return across_->lengths();
    return leader_ ? leader_->records() : R_NilValue;
  }

  leading::Leader* leader() { return leader_ ? &*leader_ : nullptr; }

  // The uniforms depend on `address` alone, so a step can be run again.
  void start_step(const Address& address, const SortedFeed* lattice = nullptr) {
    key_ = digest(address)[0];
    feed_.start_step(lattice);
  }

  void start_run(const Coupling& coupling, std::size_t chain) {
    feed_.start_chain(coupling, chain);
    if (leader_) leader_->start_run(word_at(key_, 4), coupling.k, chain);
    if (mirrors_) mirrored_ = MirroredColumn(coupling, chain);
    sites_.start(word_at(key_, 0));
    compiled_.start(word_at(key_, 1));
    counter_ = compiled_counter_ = tally_.counter_for(R_NilValue);
    history_.start();
    start_ = Seed::at_start(word_at(~key_, chain), word_at(key_, 2), coupling, chain);
    live_seed = start_;
    threads_key.store(word_at(start_.run, 0), std::memory_order_relaxed);
    if (!is_coupled()) plain_ = R_NilValue;
    fresh_keys_ = trace_ = 0;
    simple_ = compiled_is_simple_ = seed_is_saved = met_other_generator_ = false;
  }

  // Returns the number of coupled draws.
  double end_run() {
    if (history_.overrun()) {
      throw Fault(
          "it put `.Random.seed` back by more draws than can be remembered, which is half a "
          "million calls of a generator. Use `set.seed()` to repeat so many.");
    }
    if (met_other_generator_) {
      throw Fault("it chose a user-supplied generator for R. Choose that before the call.");
    }
    if (leader_) leader_->end_run();
    return tally_.end_run();
  }

  // The seed

  bool is_coupled() const { return plain_.isNULL(); }

  SEXP seed() {
    history_.start_recording();
    return is_coupled() ? live_seed.to_r() : static_cast<SEXP>(plain_);
  }

  // A seed from this run returns the run to that point in its history. After any other seed, the
  // run draws as plain R does.
  void set_seed(SEXP value) {
    const std::optional<Seed> seed = Seed::from_r(value);
    if (seed && seed->run == start_.run) {
      seed_is_saved = false;
      const bool moved = seed->stream != live_seed.stream || seed->position != live_seed.position;
      if (moved || !is_coupled()) go_to(seed->stream, seed->position);
      compiled_.pause();
      return;
    }
    const int kinds = TYPEOF(value) == INTSXP && XLENGTH(value) > 0 ? INTEGER(value)[0] : 0;
    met_other_generator_ = met_other_generator_ || (!seed && kinds % 100 == Seed::kinds % 100);
    plain_ = value == R_NilValue ? Rf_ScalarLogical(FALSE) : value;
  }

  void go_to(std::uint64_t stream, std::uint64_t position) {
    plain_ = R_NilValue;
    history_.start_recording();
    history_.choose(stream);
    live_seed = start_;
    live_seed.stream = stream;
    live_seed.position = position;
    live_seed.restart_simple_stream(fresh_key());
  }

  void go_to_new_draws() {
    history_.choose(0);
    go_to(0, history_.end());
  }

  // A uniform that no other run shares, and that takes no place in the history.
  double spare() { return feed_.uncoupled(fresh_key()); }

  // For when code in this frame has stored the seed. The frame's draws then come from the
  // simple stream, so that the seed alone is enough to repeat them.
  void keep_repeatable(SEXP frame) {
    Frame& record = sites_.enter(frame);
    if (record.stored_seed) return;
    record.stored_seed = true;
    live_seed.restart_simple_stream(record.visit(0).key);
  }

  // The stand-ins

  // Whether a stand-in is to serve this `call`, which was made in the frame `caller`.
  bool visit(SEXP call, SEXP caller) {
    counter_ = tally_.counter_for(call);
    const std::uint64_t label = Label::of(call);
    Frame& frame = sites_.enter(caller);
    const Frame::Site& site = frame.visit(label);
    visited_ = site.key;
    // Calls with the same label are told apart by their order, up to the number of such calls in
    // the code.
    place_ = word_at(word_at(frame.path, label), std::min(site.visits, site.alike->count));
    simple_ = frame.stored_seed;
    if (!is_repeating()) return !simple_;
    const std::optional<History::Draw> earlier = history_.recall(live_seed.position);
    return earlier && earlier->route == Route::stand_in;
  }

  // The variates for the call that was last visited.
  Variates reserve(const leading::Request& request) {
    const std::size_t count = request.count;
    repeated_.clear();
    while (repeated_.size() < count) {
      const std::optional<History::Draw> earlier = repeated_draw();
      if (!earlier) break;
      repeated_.push_back(earlier->variate);
    }
    std::size_t led = not_led;
    if (leader_ && repeated_.empty()) led = leader_->lead(place_, visited_, request);
    if (across_ && repeated_.empty()) led = across_->serve(place_, visited_, request);
    record(visited_, count - repeated_.size(), Route::stand_in, led);
    tally_.add(counter_, Tally::variates, static_cast<double>(count));
    trace_ += word_at(visited_, count);
    seed_is_saved = false;
    return {feed_, visited_, count, repeated_, led, across_ ? &*across_ : nullptr};
  }

  // A checksum of which variates the stand-ins have drawn in this run.
  std::uint64_t trace() const { return trace_; }

  // R's generator

  // The call that was last visited is about to draw from R's generator.
  void start_compiled() {
    compiled_.start(visited_);
    compiled_counter_ = counter_;
    compiled_is_simple_ = simple_;
    if (leader_) leader_->start_compiled(place_);
  }

  void resume_compiled() { compiled_.resume(); }

  // `stack` is the address of the top of the stack. These two never call R.
  double next_uniform(std::uintptr_t stack) {
    tally_.add(compiled_counter_, Tally::uniforms, 1);
    if (compiled_is_simple_ || is_repeating()) return entry(unsited_draw(false));
    if (const std::optional<std::size_t> led = led_draw(false)) return feed_.led.uniforms[*led];
    const std::uint64_t key = compiled_.next_uniform_key(stack);
    const Route route = mirrors_ ? Route::mirrored : Route::generator;
    record(key, 1, route);
    return entry({{word_at(key, 0)}, route});
  }

  double next_normal(std::uintptr_t stack) {
    tally_.add(compiled_counter_, Tally::normals, 1);
    if (const std::optional<std::size_t> led = led_draw(true)) return feed_.led.scores[*led];
    if (compiled_is_simple_ || is_repeating()) {
      const History::Draw draw = unsited_draw(true);
      const std::size_t led = draw.variate.led;
      return led == not_led || across_ ? normal_from(entry(draw)) : feed_.led.scores[led];
    }
    CompiledSites::NormalSite& site = compiled_.normal_site(stack);
    if (site.left == 0) {
      site.left = site.ahead.size();
      feed_.read(site.next, site.ahead.data(), site.left);
      normals_from(site.ahead.data(), site.left);
    }
    record(site.next, 1, Route::generator);
    site.next += word_spacing;
    return site.ahead[site.ahead.size() - site.left--];
  }

  const Tally& tally() const { return tally_; }

  const bool ignores_seeds;
  // Whether code has taken the seed, and has neither drawn since nor put it back.
  bool seed_is_saved = false;

 private:
  std::uint64_t fresh_key() { return word_at(word_at(key_, 3), fresh_keys_++); }

  bool is_repeating() const { return live_seed.position < history_.end(); }

  std::optional<std::size_t> led_draw(bool for_normal) {
    if (!leader_ || is_repeating()) return std::nullopt;
    const auto [key, led] = leader_->next_compiled(for_normal);
    if (led == not_led) return std::nullopt;
    // The simple stream counts its uniforms from the last normal.
    if (compiled_is_simple_) live_seed.next_key(for_normal);
    record(key, 1, Route::generator, led);
    return led;
  }

  History::Draw unsited_draw(bool for_normal) {
    if (const std::optional<History::Draw> earlier = repeated_draw()) return *earlier;
    const std::uint64_t key = live_seed.next_key(for_normal);
    record(key, 1, Route::generator);
    return {{word_at(key, 0)}, Route::generator};
  }

  double entry(const History::Draw& draw) {
    const auto [row, led] = draw.variate;
    if (led != not_led) return across_ ? across_->uniforms(led)[0] : feed_.led.uniforms[led];
    return draw.route == Route::mirrored ? mirrored_.at(row) : feed_.entry(row);
  }

  std::optional<History::Draw> repeated_draw() {
    if (!is_repeating()) return std::nullopt;
    return history_.recall(live_seed.position++);
  }

  void record(std::uint64_t key, std::size_t count, Route route, std::size_t led = not_led) {
    if (count == 0) return;
    history_.record(key, count, route, led);
    live_seed.position = history_.end();
  }

  const bool mirrors_;
  const Kernels kernels_;
  RowFeed feed_;
  std::optional<leading::Leader> leader_;
  std::optional<Across> across_;
  MirroredColumn mirrored_;
  Sites sites_;
  CompiledSites compiled_;
  History history_;
  Tally tally_;
  Seed start_{};
  Rcpp::RObject plain_;  // `.Random.seed` for as long as the run is not coupled
  std::vector<Variate> repeated_;
  std::uint64_t key_ = 0, visited_ = 0, place_ = 0, fresh_keys_ = 0, trace_ = 0;
  std::size_t counter_ = 0, compiled_counter_ = 0;
  bool simple_ = false, compiled_is_simple_ = false, met_other_generator_ = false;
};

}  // namespace antithetic
