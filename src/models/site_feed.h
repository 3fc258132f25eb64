// Coupled uniforms for an update that asks for them as it goes, in numbers not known in advance.
//
// A site is one call of a generator in the user's code. In each step, each site has its own table
// of uniforms, with a column for each chain. A row is one draw from the coupling, and rows are
// independent. A chain reads its column from the top, and never reads an entry twice.
//
// So chain j is a function of column j of the tables alone, and those entries are independent
// uniforms. Its law is the same as if it ran by itself, whatever the other chains read. They affect
// only the gain, which is greatest when all chains use a row for the same purpose.
#pragma once

#include <antithetic/coupling.h>
#include <antithetic/couplings/sorted.h>
#include <antithetic/stream.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace antithetic {

class SiteFeed {
 public:
  // Under the sorted coupling, this many rows of a step come from the lattice.
  static constexpr std::size_t lattice_rows = 16;

  // The uniforms that one call of a generator has reserved.
  class Reader {
   public:
    double next() { return column_ != nullptr ? column_[feed_->position(row_++)] : feed_->spare(); }

   private:
    friend class SiteFeed;
    Reader(SiteFeed* feed, const double* column, std::size_t row)
        : feed_(feed), column_(column), row_(row) {}
    SiteFeed* feed_;
    const double* column_;
    std::size_t row_;
  };

  // A scope is the body of a loop or a function, and scopes[site] is the one around that site. The
  // site starts a new table each time the chain enters its scope. That lines the chains up again
  // after a pass in which they drew different numbers of variates.
  SiteFeed(Fill fill, const Coupling& coupling, std::vector<std::size_t> scopes,
           std::size_t n_scopes)
      : fill_(fill),
        coupling_(coupling),
        scopes_(std::move(scopes)),
        passes_(n_scopes),
        tables_(scopes_.size()),
        scratch_(coupling.scratch_size()) {
    if (coupling.method == Method::sorted) coupling_ = {Method::lhs, coupling.k, 1};
  }

  std::size_t n_sites() const { return scopes_.size(); }

  // The tables depend on `address` alone, so a step can be replayed.
  void start_step(const Address& address, const SortedFeed* lattice = nullptr) {
    ++step_;
    key_ = digest(address)[0];
    lattice_ = lattice;
    dealt_ = 0;
  }

  void start_chain(std::size_t chain) {
    ++turn_;
    chain_ = chain;
    used_ = 0;
    trace_ = 0;
    spare_.reset();
    std::fill(passes_.begin(), passes_.end(), 0);
  }

  void enter(std::size_t scope) {
    if (scope < passes_.size() && passes_[scope] < most_passes) ++passes_[scope];
  }

  // The reader is valid until the next call.
  Reader reserve(std::size_t site, std::size_t count) {
    const std::size_t pass = passes_[scopes_[site]];
    std::uint64_t call = (site * (most_passes + 1) + pass) ^ (std::uint64_t{count} << 36U);
    trace_ += split_mix(call);

    if (tables_[site].size() <= pass) tables_[site].resize(pass + 1);
    Table& table = tables_[site][pass];
    if (std::exchange(table.turn, turn_) != turn_) table.read = 0;
    // The tables of a step must fit in memory, so a chain's draws past a limit are not coupled.
    used_ += padded(table.read + count) - padded(table.read);
    if (used_ > most_values / coupling_.k) return {this, nullptr, 0};

    if (table.step != step_) {
      table.stream = Stream({key_, site, Purpose::update, pass});
      table.step = step_;
      table.rows = 0;
    }
    const std::size_t first = std::exchange(table.read, table.read + count);
    if (table.read > table.rows) extend(table);
    return {this, table.values.data() + chain_ * stream_lanes, first};
  }

  // A uniform that belongs to this chain alone.
  double spare() {
    if (!spare_) spare_.emplace(Address{key_, chain_, Purpose::retry});
    return spare_->uniform();
  }

  // A checksum of which entries the chain has read in this step.
  std::uint64_t trace() const { return trace_; }

 private:
  static constexpr std::size_t most_values = 20000000, most_passes = 65535;

  struct Table {
    Stream stream{Address{}};
    std::vector<double> values;  // blocks of stream_lanes rows, each block column by column
    std::size_t rows = 0, read = 0;
    std::uint64_t step = 0, turn = 0;  // when `rows` and `read` were last reset
  };

  std::size_t position(std::size_t row) const {
    return (row - row % stream_lanes) * coupling_.k + row % stream_lanes;
  }

  void extend(Table& table) {
    const std::size_t k = coupling_.k, size = padded(table.read) * k;
    if (table.values.size() < size) table.values.resize(size);
    for (std::size_t row = padded(table.rows); row < table.read; row += stream_lanes) {
      fill_(coupling_, table.stream, {&table.values[row * k], stream_lanes, scratch_.data()});
    }
    // No chain has seen the lattice's next row, so it may go to whichever table asks first.
    for (; lattice_ != nullptr && table.rows < table.read && dealt_ < lattice_rows; ++dealt_) {
      double* row = &table.values[position(table.rows++)];
      for (std::size_t j = 0; j < k; ++j) row[j * stream_lanes] = lattice_->chain(j)[dealt_];
    }
    table.rows = table.read;
  }

  Fill fill_;
  Coupling coupling_;
  std::vector<std::size_t> scopes_, passes_;
  std::vector<std::vector<Table>> tables_;  // by site, then by pass
  std::vector<double> scratch_;
  const SortedFeed* lattice_ = nullptr;
  std::optional<ScalarStream> spare_;
  std::uint64_t key_ = 0, step_ = 0, turn_ = 0, trace_ = 0;
  std::size_t chain_ = 0, used_ = 0, dealt_ = 0;
};

}  // namespace antithetic
