// Coupled uniforms for code that asks for them as it goes, in numbers not known in advance.
//
// Each variate has a random word as its address. That names a row of the coupling, of which a chain
// reads its own column. So chain j is a function of column j alone, whose entries are independent
// uniforms. If it never takes one address for two variates, its law is the same as if it ran by
// itself. The other chains affect only the gain, which is greatest when all of them use an address
// for the same purpose.
#pragma once

#include <Rcpp.h>
#include <antithetic/coupling.h>
#include <antithetic/couplings/sorted.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "column.h"

namespace antithetic {

inline double standard_normal(double u) { return R::qnorm(u, 0, 1, 1, 0); }

// Applies a vector `kernel` to n numbers. It fills whole lanes, so `to` needs room for padded(n).
inline void convert(const double* from, double* to, std::size_t n,
                    void (*kernel)(double*, std::size_t)) {
  std::fill(std::copy_n(from, n, to), to + padded(n), 0.5);
  kernel(to, padded(n));
}

inline constexpr std::size_t not_led = SIZE_MAX;

// A variate's first uniform is the entry in its row, unless it has a place among the led ones.
struct Variate {
  std::uint64_t row = 0;
  std::size_t led = not_led;
};

// The variates of a run that src/leading/ has made, both as uniforms and as normal scores.
class LedVariates {
 public:
  // The variates of short calls come first. They are drawn by inversion, which is slower, but makes
  // each a function of one leading number.
  static constexpr std::size_t short_room = 4096, room = std::size_t{1} << 22U;

  void clear() {
    short_end_ = 0;
    end_ = short_room;
  }

  // The place for n more variates, or `not_led` if a run has made too many.
  std::size_t make_room(std::size_t n, bool is_short) {
    std::size_t& end = is_short ? short_end_ : end_;
    if (end + padded(n) > (is_short ? short_room : room)) return not_led;
    end += padded(n);
    if (scores.size() < end) {
      scores.resize(end);
      uniforms.resize(end);
    }
    return end - padded(n);
  }

  std::vector<double> scores, uniforms;

 private:
  std::size_t short_end_ = 0, end_ = short_room;
};

class RowFeed {
 public:
  // Under the sorted coupling, this many rows of a step come from the lattice.
  static constexpr std::size_t lattice_rows = 16;

  explicit RowFeed(bool by_inversion) : by_inversion(by_inversion) {}

  void start_step(const SortedFeed* lattice) {
    lattice_ = lattice;
    dealt_.clear();
  }

  void start_chain(const Coupling& coupling, std::size_t chain) {
    column_ = Column(coupling, chain);
    chain_ = chain;
  }

  double entry(std::uint64_t row) {
    if (lattice_ == nullptr) return column_.at(row);
    // No chain has seen the lattice's next row, so it may go to whichever address is new.
    const auto at =
        static_cast<std::size_t>(std::find(dealt_.begin(), dealt_.end(), row) - dealt_.begin());
    if (at == lattice_rows) return column_.at(row);
    if (at == dealt_.size()) dealt_.push_back(row);
    return lattice_->chain(chain_)[at];
  }

  // The entries in the rows that the first `count` words of `key`'s stream name.
  void read(std::uint64_t key, double* u, std::size_t count) {
    if (lattice_ == nullptr) return column_.read(key, u, count);
    for (std::size_t i = 0; i < count; ++i) u[i] = entry(word_at(key, i));
  }

  double uncoupled(std::uint64_t row) const { return column_.own_uniform(row); }

  const Column& column() const { return column_; }

  // Coupling from the past needs every variate to be monotone in its parameters.
  const bool by_inversion;
  LedVariates led;

 private:
  std::vector<std::uint64_t> dealt_;
  Column column_;
  const SortedFeed* lattice_ = nullptr;
  std::size_t chain_ = 0;
};

// The first uniforms of some consecutive variates. If a law asks for the normal that goes with one,
// the vector code makes them all.
class FirstUniforms {
 public:
  static constexpr std::size_t size = 64;

  void read(RowFeed& feed, std::uint64_t key, std::size_t count) {
    feed.read(key, uniforms_.data(), count_ = count);
    has_normals_ = false;
  }

  double operator[](std::size_t i) const { return uniforms_[i]; }

  double normal(std::size_t i) {
    if (!has_normals_) convert(uniforms_.data(), normals_.data(), count_, normals_from);
    has_normals_ = true;
    return normals_[i];
  }

 private:
  std::array<double, size> uniforms_, normals_;
  std::size_t count_ = 0;
  bool has_normals_ = false;
};

// The uniforms of one variate. The first is the entry in its `row`, and is given. The others are
// computed when they are read.
class Uniforms {
 public:
  Uniforms(RowFeed& feed, std::uint64_t row, double first, std::size_t led = not_led)
      : feed_(&feed), row_(row), first_(first), led_(led) {}
  Uniforms(RowFeed& feed, std::uint64_t row, FirstUniforms& firsts, std::size_t at)
      : feed_(&feed), firsts_(&firsts), row_(row), first_(firsts[at]), at_(at) {}

  // The standard normal that goes with the first uniform.
  double normal() const {
    if (skipped_ > 0) return standard_normal((*this)[0]);
    if (led_ != not_led) return feed_->led.scores[led_];
    return firsts_ != nullptr ? firsts_->normal(at_) : normal_from(first_);
  }

  double operator[](std::size_t i) const {
    return skipped_ + i == 0 ? first_ : feed_->entry(word_at(~row_, 2 * (skipped_ + i)));
  }

  Uniforms after(std::size_t skipped) const {
    Uniforms rest = *this;
    rest.skipped_ += skipped;
    return rest;
  }

  Uniforms starting_with(double first) const { return {*feed_, row_, first}; }

  // One more uniform, which is not coupled.
  double spare() const { return feed_->uncoupled(word_at(~row_, 2 * skipped_ + 1)); }

  // Whether to invert a law whose shapes range from `least` to `most`. R's quantile functions lose
  // accuracy, and warn, at extreme shapes. So at those shapes they are used only if the feed
  // requires inversion.
  bool by_inversion(double least, double most) const {
    return feed_->by_inversion || (led_ < LedVariates::short_room && least >= 0.5 && most <= 1e5);
  }

 private:
  RowFeed* feed_;
  FirstUniforms* firsts_ = nullptr;
  std::uint64_t row_;
  double first_;
  std::size_t led_ = not_led, at_ = 0, skipped_ = 0;
};

// Supplies the led variates instead of the feed, when they come from many columns of the coupling.
class Dealer {
 public:
  virtual Uniforms uniforms(std::size_t led) = 0;

 protected:
  ~Dealer() = default;
};

// The variates of one call of a generator, in order. Their rows are the words of `key`'s stream,
// except that the first few may be given, if the call repeats earlier draws. The others start at
// the place `led`, if they were led.
class Variates {
 public:
  Variates(RowFeed& feed, std::uint64_t key, std::size_t count, const std::vector<Variate>& given,
           std::size_t led, Dealer* dealer)
      : feed_(feed),
        dealer_(dealer),
        given_(given),
        key_(key),
        led_(led),
        n_new_(count - given.size()) {}

  ANTITHETIC_INLINE Uniforms next() {
    if (used_ < given_.size()) return uniforms_of(given_[used_++]);
    if (led_ != not_led) return uniforms_of({word_at(key_, used_++), led_++});
    const std::size_t i = used_++ - given_.size(), at = i % FirstUniforms::size;
    if (at == 0) {
      firsts_.read(feed_, key_ + i * word_spacing, std::min(FirstUniforms::size, n_new_ - i));
    }
    return {feed_, word_at(key_, i), firsts_, at};
  }

 private:
  ANTITHETIC_INLINE Uniforms uniforms_of(const Variate& x) const {
    if (dealer_ != nullptr && x.led != not_led) return dealer_->uniforms(x.led);
    return {feed_, x.row, x.led == not_led ? feed_.entry(x.row) : feed_.led.uniforms[x.led], x.led};
  }

  RowFeed& feed_;
  Dealer* dealer_;
  const std::vector<Variate>& given_;
  std::uint64_t key_;
  std::size_t led_, n_new_, used_ = 0;
  FirstUniforms firsts_;
};

}  // namespace antithetic
