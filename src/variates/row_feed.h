// Coupled uniforms for code that asks for them as it goes, in numbers not known in advance.
//
// Each variate has a random word as its address. That names a row of the coupling, of which a chain
// reads its own column. So chain j is a function of column j alone, whose entries are independent
// uniforms. If it never takes one address for two variates, its law is the same as if it ran by
// itself. The other chains affect only the gain, which is greatest when all of them use an address
// for the same purpose.
#pragma once

#include <antithetic/coupling.h>
#include <antithetic/couplings/sorted.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "column.h"

namespace antithetic {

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

  // Coupling from the past needs every variate to be monotone in its parameters.
  const bool by_inversion;

 private:
  std::vector<std::uint64_t> dealt_;
  Column column_;
  const SortedFeed* lattice_ = nullptr;
  std::size_t chain_ = 0;
};

// The uniforms of one variate. The first is the entry in its `row`, and is given. The others are
// computed when they are read.
class Uniforms {
 public:
  Uniforms(RowFeed& feed, std::uint64_t row, double first)
      : feed_(&feed), row_(row), first_(first) {}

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
  bool by_inversion() const { return feed_->by_inversion; }

 private:
  RowFeed* feed_;
  std::uint64_t row_;
  double first_;
  std::size_t skipped_ = 0;
};

// The variates of one call of a generator, in order. Their rows are the words of `key`'s stream,
// except that the first few may be given, if the call repeats earlier draws.
class Variates {
 public:
  Variates(RowFeed& feed, std::uint64_t key, std::size_t count,
           const std::vector<std::uint64_t>& given)
      : feed_(feed), given_(given), key_(key), left_(count - given.size()) {}

  Uniforms next() {
    if (used_ < given_.size()) {
      const std::uint64_t row = given_[used_++];
      return {feed_, row, feed_.entry(row)};
    }
    const std::size_t i = used_++ - given_.size(), at = i % firsts_.size();
    if (at == 0) {
      feed_.read(key_ + i * word_spacing, firsts_.data(), std::min(firsts_.size(), left_ - i));
    }
    return {feed_, word_at(key_, i), firsts_[at]};
  }

 private:
  RowFeed& feed_;
  const std::vector<std::uint64_t>& given_;
  std::uint64_t key_;
  std::size_t left_, used_ = 0;
  std::array<double, 64> firsts_;
};

}  // namespace antithetic
