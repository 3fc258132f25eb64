// All that a group of Hamiltonian chains needs in order to go on. To R it is an opaque list.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <vector>

#include "hmc/group.h"

namespace antithetic {

struct Checkpoint {
  using Doubles = std::vector<double>;

  Tuning tuning;
  Metric metric;
  Reshaping reshaping;
  Doubles positions;

  static Checkpoint of(const Group& group) {
    return {group.tuning, group.chains.metric(), group.target.reshaping(),
            group.chains.positions()};
  }

  Rcpp::List packed() const {
    using Rcpp::Named;
    const Metric::Parts& parts = metric.parts();
    return Rcpp::List::create(Named("step") = tuning.step, Named("shortest") = tuning.shortest,
                              Named("path") = tuning.path, Named("orbits") = tuning.orbits,
                              Named("refinements") = static_cast<int>(tuning.refinements),
                              Named("centre") = parts.centre, Named("root") = parts.root,
                              Named("scale") = parts.scale, Named("directions") = parts.directions,
                              Named("stretches") = parts.stretches, Named("tails") = packed_tails(),
                              Named("funnels") = packed_funnels(), Named("positions") = positions);
  }

  static Checkpoint unpacked(const Rcpp::List& list) {
    const auto numbers = [&](const char* name) { return Rcpp::as<Doubles>(list[name]); };
    const auto number = [&](const char* name) { return Rcpp::as<double>(list[name]); };
    return {{number("step"), number("shortest"), number("path"), number("orbits") != 0,
             static_cast<std::size_t>(number("refinements"))},
            Metric({numbers("centre"), numbers("root"), numbers("scale"), numbers("directions"),
                    numbers("stretches")}),
            {unpacked_tails(numbers("tails")), unpacked_funnels(numbers("funnels"))},
            numbers("positions")};
  }

 private:
  Doubles packed_tails() const {
    Doubles all;
    for (const Tail& tail : reshaping.tails) {
      all.insert(all.end(),
                 {static_cast<double>(tail.coordinate), tail.origin, tail.sign, tail.resolution});
    }
    return all;
  }

  static std::vector<Tail> unpacked_tails(const Doubles& all) {
    std::vector<Tail> tails;
    for (std::size_t at = 0; at < all.size(); at += 4) {
      tails.push_back({static_cast<std::size_t>(all[at]), all[at + 1], all[at + 2], all[at + 3]});
    }
    return tails;
  }

  // Six numbers for each term: its rule's coordinate and unit, and then its own four fields.
  Doubles packed_funnels() const {
    Doubles all;
    for (const Funnel& funnel : reshaping.funnels) {
      for (const Funnel::Term& term : funnel.terms) {
        const double parent =
            term.parent == Funnel::no_parent ? -1 : static_cast<double>(term.parent);
        all.insert(all.end(),
                   {static_cast<double>(funnel.coordinate), funnel.unit,
                    static_cast<double>(term.part), parent, term.centre, term.coefficient});
      }
    }
    return all;
  }

  static Funnels unpacked_funnels(const Doubles& all) {
    Funnels funnels;
    for (std::size_t at = 0; at < all.size(); at += 6) {
      const double* row = &all[at];
      const auto coordinate = static_cast<std::size_t>(row[0]);
      if (funnels.empty() || funnels.back().coordinate != coordinate) {
        funnels.push_back({coordinate, row[1], {}});
      }
      const std::size_t parent = row[3] < 0 ? Funnel::no_parent : static_cast<std::size_t>(row[3]);
      funnels.back().terms.push_back(
          {static_cast<Funnel::Part>(static_cast<int>(row[2])), parent, row[4], row[5]});
    }
    return funnels;
  }
};

}  // namespace antithetic
