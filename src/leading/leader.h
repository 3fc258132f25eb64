// Leads the draws of a run: decides how each call is served, and keeps the variates that result.
//
// Every method here takes the independent uniforms that a call would have had, and gives back new
// ones. These are independent of each other, and of all that the run drew before. So the law is
// exact.
#pragma once

#include <Rcpp.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "call.h"
#include "kernels/kernels.h"
#include "matrices.h"
#include "numbers.h"
#include "plan.h"
#include "ranked.h"
#include "scores.h"
#include "sight.h"
#include "tosses.h"
#include "variates/row_feed.h"

namespace antithetic::leading {

// A site that is called more often than this in a run is taken to be in a loop. Its variates are
// made in advance as one long call, which is its series. Earlier runs show how long that should be.
inline constexpr std::size_t most_calls = 12;

class Leader {
 public:
  // `batch` is from batches_of() in R/program-stages.R. look_around(sight) must make `sight` look
  // in the frames of the present call.
  Leader(const Rcpp::List& batch, const Kernels& kernels, RowFeed& feed,
         std::function<void(Sight&)> look_around)
      : plan_(Rcpp::as<Rcpp::List>(batch["plan"])),
        observes_(Rcpp::as<bool>(batch["observes"])),
        run_(static_cast<std::uint64_t>(Rcpp::as<double>(batch["first"])) - 1),
        numbers_(plan_, observes_),
        matrices_(batch["find_matrix"]),
        kernels_(kernels),
        feed_(feed),
        look_around_(std::move(look_around)) {
    sites_.reserve(most_sites);
  }

  // All the runs of a group have the same `key`.
  void start_run(std::uint64_t key, std::size_t k, std::size_t chain) {
    key_ = name_within(key, 0);
    own_key_ = name_within(name_within(key, 1), chain);
    numbers_.start_run(run_++, name_within(key, 2), k, chain);
    feed_.led.clear();
    sites_.clear();
    n_earlier_ = 0;
    compiled_ = {};
  }

  void end_run() {
    for (const Site& site : sites_) {
      if (observes_ && site.count.variates > 0) counts_.push_back(site.count);
    }
  }

  // For a call from a stand-in, whose rows are the words of `key`'s stream. Returns the place of
  // its first variate among the feed's led ones, or `not_led`.
  std::size_t lead(Name name, std::uint64_t key, const Request& request) {
    is_worth_remembering_ = false;
    Site* site = request.count == 0 ? nullptr : site_named(name);
    if (site == nullptr) return not_led;
    const std::uint64_t before = site->count.variates, visit = site->count.calls++;
    site->count.variates += request.count;
    if (site->plan.in_a_loop != 0) {
      if (request.picking != nullptr && request.count >= shortest_with_directions) return not_led;
      make_series(*site, request.count == 1 ? request : Request{});
      return site->in_series(before + request.count) ? site->series + before : not_led;
    }
    if (visit >= most_calls) return not_led;
    if (visit == 0) matrices_.watch(name, request.count);
    is_worth_remembering_ = request.count >= 4 && request.count <= std::size_t{1} << 18U;
    return make(name_within(name, visit + 1), key, request, site->plan);
  }

  // The values of the last call are a direction for later ones, even if no variable holds them.
  bool wants_values() const { return is_worth_remembering_ && n_earlier_ < most_earlier; }

  void remember(SEXP values) {
    if (n_earlier_ < most_earlier) SET_VECTOR_ELT(earlier_, n_earlier_++, values);
  }

  // Compiled code asks R's generator for one draw at a time. So its uniforms form one series, and
  // its normals another.
  void start_compiled(Name name) {
    for (std::size_t kind = 0; kind < 2; ++kind) {
      compiled_[kind] = {name_within(~name, kind), nullptr};
      if (plan_.for_site(compiled_[kind].name).series == 0) continue;
      Site* site = compiled_[kind].site = site_named(compiled_[kind].name);
      if (site != nullptr) make_series(*site, {});
    }
  }

  // The key of compiled code's next draw, and its place among the led variates. This never calls R.
  std::pair<std::uint64_t, std::size_t> next_compiled(bool is_normal) {
    Compiled& now = compiled_[is_normal ? 1 : 0];
    if (now.site == nullptr && observes_ && now.name != 0) now.site = site_named(now.name);
    if (now.site == nullptr) return {0, not_led};
    const std::uint64_t before = now.site->count.variates++;
    if (!now.site->in_series(before + 1)) return {0, not_led};
    return {name_within(key_, now.name) + before * word_spacing, now.site->series + before};
  }

  // What learn.h reads. It is NULL once the plan is final.
  SEXP records() const {
    if (!observes_) return R_NilValue;
    using Rcpp::Named;
    return Rcpp::List::create(Named("observations") = to_bytes(numbers_.observations),
                              Named("counts") = to_bytes(counts_),
                              Named("matrices") = to_bytes(matrices_.shapes()));
  }

 private:
  static constexpr std::size_t most_sites = 256;
  static constexpr R_xlen_t most_earlier = 24;

  struct Site {
    SitePlan plan;
    Count count;
    std::size_t series = not_led;
    bool is_started = false;

    bool in_series(std::uint64_t variates) const {
      return series != not_led && variates <= plan.series;
    }
  };

  struct Compiled {
    Name name = 0;
    Site* site = nullptr;
  };

  Site* site_named(Name name) {
    for (auto site = sites_.rbegin(); site != sites_.rend(); ++site) {
      if (site->count.site == name) return &*site;
    }
    if (sites_.size() == most_sites) return nullptr;
    return &sites_.emplace_back(Site{plan_.for_site(name), {name, 0, 0}});
  }

  // The law of the `first` call is taken as a guess for those that follow.
  void make_series(Site& site, const Request& first) {
    const std::size_t n = site.plan.series;
    if (n == 0 || std::exchange(site.is_started, true)) return;
    const Name name = site.count.site;
    site.series = make(name_within(name, 0), name_within(key_, name),
                       {n, first.law, first.parameters}, site.plan, true);
    if (site.series == not_led) return;
    const double* scores = &feed_.led.scores[site.series];
    remember(Rcpp::NumericVector(scores, scores + n));
  }

  // Makes the variates of a call, and returns the place of the first, or `not_led`. A series sets
  // `always`, so it is made even if none of its own slots is led, since it may be a direction for
  // another call.
  std::size_t make(Name name, std::uint64_t key, const Request& request, const SitePlan& site,
                   bool always = false) {
    const std::size_t n = request.count;
    const bool tosses = CoinTosses::suits(request), picks = !tosses && Picks::suits(request);
    const bool is_short =
        !picks && (n < shortest_with_directions || (request.cells > 0 && n <= 16));
    const bool concerned = numbers_.concern(name);
    if (!(concerned || always) || !(is_short || picks || suits_scores(request))) return not_led;
    const std::size_t at = feed_.led.make_room(n, is_short);
    if (at == not_led) return at;
    double *z = &feed_.led.scores[at], *u = &feed_.led.uniforms[at];
    feed_.read(key, u, n);

    if (concerned && !is_short) look();
    const Call call{name, request, sight_, numbers_, kernels_, name_within(own_key_, name)};
    if (tosses) CoinTosses(call).lead(u);
    if (picks) Picks(call).lead(u);
    convert(u, z, n, kernels_.normal_quantile);
    if (tosses || picks) return at;
    for (std::size_t i = 0; is_short && i < n; ++i) {
      z[i] = numbers_.take_or(call.slot(i, Kind::variate, 0), z[i]);
    }
    if (concerned && !is_short) lead_scores(call, site, z);
    convert(z, u, n, kernels_.normal_cdf);
    for (std::size_t i = 0; i < n; ++i) u[i] = inside_unit(u[i]);
    return at;
  }

  // Converting uniforms to normal scores and back costs more than drawing them. That matters in a
  // very long call, unless it needs normals anyway.
  static bool suits_scores(const Request& request) {
    if (request.picking != nullptr && !request.picking->replace) return false;
    return request.count <= std::size_t{1} << 16U ||
           (request.law != nullptr && request.law->is_normal());
  }

  void look() {
    sight_.clear();
    for (R_xlen_t i = 0; i < n_earlier_; ++i) {
      sight_.look_at(VECTOR_ELT(earlier_, i), name_within(2, static_cast<std::uint64_t>(i)));
    }
    for (R_xlen_t i = 0; i < plan_.design.size(); ++i) {
      sight_.look_at(plan_.design[i], name_within(3, static_cast<std::uint64_t>(i)));
    }
    look_around_(sight_);
  }

  const Plan plan_;
  const bool observes_;
  std::uint64_t run_;
  LeadingNumbers numbers_;
  Matrices matrices_;
  const Kernels& kernels_;
  RowFeed& feed_;
  std::function<void(Sight&)> look_around_;
  Sight sight_;
  std::vector<Site> sites_;
  std::vector<Count> counts_;
  std::array<Compiled, 2> compiled_;
  Rcpp::List earlier_ = Rcpp::List(most_earlier);
  R_xlen_t n_earlier_ = 0;
  std::uint64_t key_ = 0, own_key_ = 0;
  bool is_worth_remembering_ = false;
};

}  // namespace antithetic::leading
