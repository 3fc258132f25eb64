// Coupled uniforms for code that asks for them as it goes, in numbers not known in advance.
//
// A site is one call of a generator in the user's code, and a scope is the body of a loop or a
// function around it. A uniform's address is the pass of each scope around its site, the site, the
// number of the call in that pass, and the element. The address names a row of the coupling, of
// which a chain reads its own column. No chain comes to the same address twice.
//
// So chain j is a function of column j alone, whose entries are independent uniforms. Its law is
// the same as if it ran by itself, whatever the other chains read. They affect only the gain, which
// is greatest when all chains use an address for the same purpose.
#pragma once

#include <antithetic/coupling.h>
#include <antithetic/couplings/sorted.h>
#include <antithetic/stream.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "column.h"

namespace antithetic {

class SiteFeed {
 public:
  // Under the sorted coupling, this many rows of a step come from the lattice.
  static constexpr std::size_t lattice_rows = 16;

  // The uniforms of one call of a generator. Each is computed when it is read.
  class Uniforms {
   public:
    double operator[](std::size_t i) const {
      return i == 0 && known_ > 0 ? known_ : feed_->entry(word_at(call_, first_ + i));
    }
    // Those after the first `skipped`. The next one may be `known` already.
    Uniforms after(std::size_t skipped, double known = 0) const {
      return {feed_, call_, first_ + skipped, known};
    }
    double next() { return feed_->entry(word_at(call_, first_++)); }

    // Every `stride`-th one. The processor overlaps the work for these, so each costs less.
    void read(std::size_t stride, double* u, std::size_t count) const {
      if (feed_->lattice_ == nullptr) return feed_->column_.read(call_, first_, stride, u, count);
      for (std::size_t i = 0; i < count; ++i) u[i] = (*this)[i * stride];
    }

   private:
    friend class SiteFeed;
    Uniforms(SiteFeed* feed, std::uint64_t call, std::size_t first, double known)
        : feed_(feed), call_(call), first_(first), known_(known) {}
    SiteFeed* feed_;
    std::uint64_t call_;
    std::size_t first_;
    double known_;
  };

  // Each vector gives the scope around a site, or around a scope. Scope 0 is the whole step.
  SiteFeed(const std::vector<std::size_t>& sites, const std::vector<std::size_t>& scopes) {
    for (const std::size_t around : scopes) places_.push_back({around});
    for (const std::size_t around : sites) places_.push_back({around});
    n_scopes_ = scopes.size();
  }

  std::size_t n_sites() const { return places_.size() - n_scopes_; }

  // The uniforms depend on `address` alone, so a step can be replayed.
  void start_step(const Address& address, const SortedFeed* lattice = nullptr) {
    key_ = digest(address)[0];
    lattice_ = lattice;
    dealt_.clear();
  }

  void start_chain(const Coupling& coupling, std::size_t chain) {
    column_ = Column(coupling, chain);
    chain_ = chain;
    trace_ = 0;
    spare_ = word_at(key_, ~std::uint64_t{chain});
    // A function made in an earlier step may draw from a scope that this step has not entered.
    for (std::size_t i = 0; i < places_.size(); ++i) {
      places_[i].key = word_at(key_, i);
      places_[i].passes = 0;
    }
  }

  void enter(std::size_t scope) {
    if (scope < n_scopes_) next_pass(scope);
  }

  Uniforms reserve(std::size_t site, std::size_t count) {
    const std::uint64_t call = next_pass(n_scopes_ + site);
    trace_ += word_at(call, count);
    return {this, call, 0, 0};
  }

  // A uniform that belongs to this chain alone.
  double spare() { return (static_cast<double>(split_mix(spare_) >> 12U) + 0.5) * 0x1p-52; }

  // A checksum of which entries the chain has read in this step.
  std::uint64_t trace() const { return trace_; }

 private:
  // A site or a scope. Its `passes` are counted since the scope `around` it took the key `since`.
  struct Place {
    std::size_t around;
    std::uint64_t key = 0, since = 0, passes = 0;
  };

  // Counting starts again in each pass of the scope around. That lines the chains up after a pass
  // in which they drew different numbers of variates.
  std::uint64_t next_pass(std::size_t index) {
    Place& place = places_[index];
    const std::uint64_t outer = places_[place.around].key;
    place.passes = place.since == outer ? place.passes + 1 : 1;
    place.since = outer;
    return place.key = word_at(word_at(outer, index), place.passes);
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

  std::vector<Place> places_;  // the scopes, then the sites
  std::vector<std::uint64_t> dealt_;
  Column column_;
  const SortedFeed* lattice_ = nullptr;
  std::uint64_t key_ = 0, spare_ = 0, trace_ = 0;
  std::size_t n_scopes_ = 0, chain_ = 0;
};

}  // namespace antithetic
