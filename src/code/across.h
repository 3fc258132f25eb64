// Couples a program that draws all its replicates at once. Each variate of a long call belongs to
// one replicate, and is read from that replicate's column of the coupling.
//
// R/program-vectorized.R finds out which calls those are, from trials. The first trial is given no
// sites, and notes the calls. The others give some replicates new draws.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "bridge/settings.h"
#include "leading/call.h"
#include "leading/numbers.h"
#include "variates/row_feed.h"

namespace antithetic {

class Across final : public Dealer {
 public:
  // `spec` is from across_spec() in R/program-vectorized.R.
  Across(const Rcpp::List& spec, RowFeed& plain)
      : plain_(plain),
        n_(Rcpp::as<std::size_t>(spec["n"])),
        leads_(Rcpp::as<bool>(spec["leads"])),
        redrawn_(Rcpp::as<std::vector<bool>>(spec["redrawn"])) {
    const Rcpp::List sites = spec["sites"];
    const Rcpp::NumericVector names = sites["site"], each = sites["each"];
    const Rcpp::LogicalVector by_row = sites["by_row"];
    for (R_xlen_t i = 0; i < names.size(); ++i) {
      layouts_[names[i]] = {static_cast<std::size_t>(each[i]), by_row[i] != 0};
    }
    Coupling coupling = as_coupling(spec);
    for (const double size : Rcpp::NumericVector(spec["sizes"])) {
      coupling.k = static_cast<std::size_t>(size);
      group_of_.insert(group_of_.end(), coupling.k, static_cast<std::uint32_t>(groups_.size()));
      groups_.push_back({group_of_.size() - coupling.k, &feeds_for(coupling),
                         leads_ ? &leading::Lattice::of_size(coupling.k) : nullptr});
    }
  }

  // Returns the index of the call's first variate among all the coupled ones, or `not_led` if the
  // call is not coupled.
  std::size_t serve(std::uint64_t place, std::uint64_t key, const leading::Request& request) {
    const auto site = static_cast<double>(place >> 11U);  // 53 bits, so a double holds it exactly
    const bool is_one_sample = request.picking != nullptr && !request.picking->replace;
    note(site, is_one_sample ? 0 : request.count);
    const auto found = layouts_.find(site);
    if (found == layouts_.end() || request.count != found->second.each * n_) return not_led;
    const Layout layout = found->second;
    const bool is_short = layout.each < leading::shortest_with_directions;
    calls_.push_back({dealt_, key, layout, is_short ? coordinates_ : SIZE_MAX / 2});
    coordinates_ += is_short ? layout.each : 0;
    dealt_ += request.count;
    return calls_.back().first;
  }

  Uniforms uniforms(std::size_t variate) override {
    const auto is_before = [](std::size_t i, const Call& call) { return i < call.first; };
    const Call& call =
        variate >= calls_.back().first
            ? calls_.back()
            : *(std::upper_bound(calls_.begin(), calls_.end(), variate, is_before) - 1);
    const std::size_t i = variate - call.first, each = call.layout.each;
    const std::size_t replicate = call.layout.by_row ? i / each : i % n_;
    if (!redrawn_.empty()) return for_trial(word_at(call.key, i), redrawn_[replicate]);

    const std::size_t within = call.layout.by_row ? i % each : i / n_, g = group_of_[replicate];
    const Group& group = groups_[g];
    RowFeed& feed = (*group.feeds)[replicate - group.first];
    const std::uint64_t row = word_at(leading::name_within(call.key, g), within);
    const std::size_t coordinate = call.coordinate + within;
    if (!leads_ || coordinate >= group.lattice->size()) return {feed, row, feed.entry(row)};
    const leading::Point point(*group.lattice, feed.column(),
                               leading::name_within(calls_.front().key, ~g));
    return {feed, row, point.uniform(coordinate)};
  }

  // The length of the calls at each site. It is 0 where they differ, or cannot be coupled.
  Rcpp::List lengths() const {
    std::vector<double> sites, counts;
    for (const auto& [site, count] : lengths_) {
      sites.push_back(site);
      counts.push_back(static_cast<double>(count));
    }
    return Rcpp::List::create(Rcpp::Named("site") = sites, Rcpp::Named("count") = counts,
                              Rcpp::Named("coupled") = static_cast<double>(dealt_));
  }

 private:
  // A call has `each` variates for every replicate. If it goes `by_row`, a replicate's variates are
  // next to each other. Otherwise they are n apart.
  struct Layout {
    std::size_t each;
    bool by_row;
  };

  // The first few variates of a replicate each take one coordinate of the lattice. `coordinate` is
  // the first one that this call takes. A call with many variates for each replicate takes none, so
  // its `coordinate` is beyond the end of any lattice.
  struct Call {
    std::size_t first;
    std::uint64_t key;
    Layout layout;
    std::size_t coordinate;
  };

  struct Group {
    std::size_t first;
    std::vector<RowFeed>* feeds;
    const leading::Lattice* lattice;
  };

  std::vector<RowFeed>& feeds_for(const Coupling& coupling) {
    std::vector<RowFeed>& feeds = feeds_[coupling.k];
    for (std::size_t chain = feeds.size(); chain < coupling.k; ++chain) {
      feeds.emplace_back(false).start_chain(coupling, chain);
    }
    return feeds;
  }

  void note(double site, std::size_t count) {
    std::size_t& known = lengths_.try_emplace(site, count).first->second;
    if (known != count) known = 0;
  }

  // A new draw is far out in one of the tails, so that even a rare outcome shows the change.
  Uniforms for_trial(std::uint64_t row, bool is_redrawn) const {
    const double u = plain_.entry(row);
    if (!is_redrawn) return {plain_, row, u};
    const double tail = 1e-4 + 2e-3 * u;
    return {plain_, ~row, to_unit(word_at(row, 1)) < 0.5 ? tail : 1 - tail};
  }

  RowFeed& plain_;
  const std::size_t n_;
  const bool leads_;
  const std::vector<bool> redrawn_;  // empty, unless this is a trial
  std::unordered_map<double, Layout> layouts_;
  std::map<double, std::size_t> lengths_;
  std::map<std::size_t, std::vector<RowFeed>> feeds_;
  std::vector<Group> groups_;
  std::vector<std::uint32_t> group_of_;
  std::vector<Call> calls_;
  std::size_t dealt_ = 0, coordinates_ = 0;
};

}  // namespace antithetic
