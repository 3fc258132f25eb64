// Leads permutations and resamples, which normal scores describe poorly.
//
// It makes some independent candidates for the whole call, sorts them by a statistic, and lets a
// leading number say which rank to take. That number is independent of the candidates, so each is
// as likely as any other to be taken, and the law is exact. The statistic affects only the gain.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "basis.h"
#include "call.h"
#include "variates/vectors.h"

namespace antithetic::leading {

// Longer calls would cost too much to draw many times over.
inline constexpr std::size_t longest_ranked = 4096;

// Returns the key of the chosen candidate's stream, which is drawn from `key`. measure(key) gives a
// candidate's statistic for each aim. With two aims, the first picks a band of ranks, and the
// second picks within it.
template <class Measure>
std::uint64_t ranked_choice(std::uint64_t key, double most, const std::vector<Aim>& aims,
                            const Measure& measure) {
  // Ranks among m candidates leave about 2 / m of the statistic's variance, at m times the cost.
  const double wanted = most * std::sqrt(std::clamp(aims[0].strength, 0.06, 1.0));
  const auto band = static_cast<std::size_t>(aims.size() == 1 ? 1 : 0.8 * std::sqrt(wanted));
  const std::size_t bands = static_cast<std::size_t>(wanted) / band;
  struct Candidate {
    std::array<double, 2> statistics;
    std::uint64_t key;
  };
  std::vector<Candidate> candidates(bands * band);
  for (std::size_t c = 0; c < candidates.size(); ++c) {
    candidates[c] = {measure(name_within(key, c)), name_within(key, c)};
  }
  const auto by_aim = [](std::size_t aim) {
    return [aim](const Candidate& a, const Candidate& b) {
      return a.statistics[aim] < b.statistics[aim];
    };
  };
  std::sort(candidates.begin(), candidates.end(), by_aim(0));
  Candidate* chosen = &candidates[band * place_among(bands, aims[0].uniform)];
  if (band == 1) return chosen->key;
  std::sort(chosen, chosen + band, by_aim(1));
  return chosen[place_among(band, aims[1].uniform)].key;
}

// The uniforms of a candidate, in the form that sample_evenly() reads.
struct CandidateStream {
  std::uint64_t key;
  std::array<double, 1> next() { return {to_unit(split_mix(key))}; }
};

// The values of a sample's items, or nothing if they are not data. Consecutive numbers, such as 1
// to n, are taken to be only labels for rows.
inline Values values_of_items(const Picking& picking) {
  Sight own;
  if (picking.population <= longest_ranked) own.look_at(picking.items, 0, 0);
  if (own.seen().size() != 1 || own.seen()[0].length != picking.population) return {};
  const Values items = values_of(own.seen()[0]);
  const auto skips = [](double a, double b) { return b != a + 1; };
  const bool are_labels =
      items.size() >= 4 && std::adjacent_find(items.begin(), items.end(), skips) == items.end();
  return are_labels ? Values() : items;
}

// What a sample gives, as a covariate for later calls.
inline SEXP picked_values(const Picking& picking, SEXP picks) {
  const Values items = values_of_items(picking);
  if (items.empty()) return picks;
  SEXP values = Rf_allocVector(REALSXP, XLENGTH(picks));
  std::transform(INTEGER(picks), INTEGER(picks) + XLENGTH(picks), REAL(values),
                 [&](int pick) { return items[static_cast<std::size_t>(pick - 1)]; });
  return values;
}

// Leads a call of sample(). Each statistic is a sum over the picks: a covariate of the pick's place
// in the sample, times a covariate of the item that was picked.
class Picks {
 public:
  static bool suits(const Request& request) {
    const Picking* picking = request.picking;
    return picking != nullptr && request.count >= 4 &&
           (picking->replace || picking->weights.size() == 0) &&
           std::max(request.count, picking->population) <= longest_ranked &&
           picking->population > 1;
  }

  explicit Picks(const Call& call)
      : call_(call),
        picking_(*call.request.picking),
        n_(call.request.count),
        places_(call.kernels, n_, 7),
        items_(call.kernels, picking_.population, 11),
        picks_(n_) {
    places_.add(call.covariates(n_).all());
    items_.add(covariates_of_items().all());
    // The items' covariates are centred, so their constant direction is left out. For a
    // permutation, so is that of the places: it picks every item once, so a plain sum over its
    // picks is fixed.
    const std::size_t first_place = !picking_.replace && n_ == picking_.population ? 1 : 0;
    for (std::size_t place = first_place; place < places_.size(); ++place) {
      const std::size_t items = std::min<std::size_t>(items_.size(), place == 0 ? 11 : 4);
      for (std::size_t item = 1; item < items; ++item) {
        const Name name =
            name_within(places_.directions()[place].name, items_.directions()[item].name);
        slots_.push_back(call.slot(name, Kind::statistic, place - first_place + item - 1));
        pairs_.emplace_back(place, item);
      }
    }
  }

  // `u` holds independent uniforms, before and after.
  void lead(double* u) {
    const std::vector<Aim> aims = call_.numbers.take_aims(slots_);
    if (!aims.empty()) {
      std::vector<std::vector<Term>> terms;
      terms.reserve(aims.size());
      for (const Aim& aim : aims) terms.push_back(terms_of(aim));
      CandidateStream chosen{
          ranked_choice(call_.own_key, n_ > 512 ? 32 : 64, aims, [&](std::uint64_t key) {
            pick(CandidateStream{key});
            std::array<double, 2> sums{};
            for (std::size_t a = 0; a < terms.size(); ++a) {
              for (const Term& term : terms[a]) sums[a] += statistic(term.place, term.of_items);
            }
            return sums;
          })};
      for (std::size_t i = 0; i < n_; ++i) u[i] = chosen.next()[0];
    }
    if (!call_.numbers.is_observing()) return;
    pick(GivenStream{u});
    const double scale = std::sqrt(static_cast<double>(picking_.population));
    for (std::size_t s = 0; s < slots_.size(); ++s) {
      const auto [place, item] = pairs_[s];
      call_.numbers.observe(slots_[s], scale * statistic(place, items_.directions()[item].values));
    }
  }

 private:
  struct Term {
    std::size_t place;
    Values of_items;
  };

  struct GivenStream {
    const double* u;
    std::array<double, 1> next() { return {*u++}; }
  };

  Covariates covariates_of_items() const {
    Covariates found(picking_.population, 14);
    const Values items = values_of_items(picking_);
    if (!items.empty()) found.add_variable(1, items);
    if (found.all().empty()) found.add_variables(call_.sight);
    found.add_products(true);
    found.add_patterns();
    return found;
  }

  // An aim's statistics, with those that share a covariate of the place added up.
  std::vector<Term> terms_of(const Aim& aim) const {
    std::vector<Term> terms;
    for (std::size_t s = 0; s < pairs_.size(); ++s) {
      if (std::abs(aim.weights[s]) < 0.05) continue;
      const auto [place, item] = pairs_[s];
      if (terms.empty() || terms.back().place != place) {
        terms.push_back({place, Values(picking_.population)});
      }
      call_.kernels.add_multiple(aim.weights[s], items_.directions()[item].values.data(),
                                 picking_.population, terms.back().of_items.data());
    }
    return terms;
  }

  template <class Stream>
  void pick(Stream stream) {
    if (picking_.weights.size() > 0) {
      sample_weighted(picking_.weights.copied(), true, stream, picks_.data(), n_);
    } else {
      sample_evenly(picking_.population, picking_.replace, stream, picks_.data(), n_, pool_);
    }
  }

  double statistic(std::size_t place, const Values& of_items) {
    picked_.resize(n_);
    for (std::size_t i = 0; i < n_; ++i)
      picked_[i] = of_items[static_cast<std::size_t>(picks_[i] - 1)];
    return call_.kernels.dot(places_.directions()[place].values.data(), picked_.data(), n_);
  }

  const Call& call_;
  const Picking& picking_;
  std::size_t n_;
  Basis places_, items_;
  std::vector<Slot> slots_;
  std::vector<std::pair<std::size_t, std::size_t>> pairs_;  // each slot's place and item
  std::vector<int> picks_, pool_;
  Values picked_;
};

}  // namespace antithetic::leading
