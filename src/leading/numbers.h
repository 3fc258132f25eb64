// The leading numbers of one run: an independent standard normal for each slot of the plan. They
// are the run's point of the lattice, turned by the plan's rotation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "lattice.h"
#include "plan.h"
#include "values.h"
#include "variates/row_feed.h"

namespace antithetic::leading {

// A combination of a call's statistics, with unit `weights`, and the uniform that is to rank it.
struct Aim {
  Values weights;
  double uniform;
  double strength;  // the shares of variance that it explains, summed over the outcomes
};

inline double inside_unit(double u) { return std::clamp(u, 0x1p-53, 1 - 0x1p-53); }

// One of the places from 0 to count - 1, each as likely, from a uniform.
inline std::size_t place_among(std::size_t count, double u) {
  return std::min(static_cast<std::size_t>(u * static_cast<double>(count)), count - 1);
}

// A run's point of its group's lattice. All the runs of the group have the same `key`. The point's
// coordinates are independent uniforms. If more are needed than the lattice has, the rest come from
// a Latin hypercube.
class Point {
 public:
  // The points are dealt out at random, so that neighbouring runs are not alike.
  Point(const Lattice& lattice, const Column& column, std::uint64_t key)
      : lattice_(lattice), column_(column), key_(key), point_(column.stratum_in(word_at(key, 0))) {}

  double uniform(std::size_t j) const {
    const std::size_t k = lattice_.points();
    const std::uint64_t row = word_at(key_, j + 1);
    const std::size_t stratum = j < lattice_.size()
                                    ? lattice_.stratum(point_, j, place_among(k, to_unit(row)))
                                    : column_.stratum_in(row);
    // Each stratum spills into its neighbours, and is folded back at 0 and 1. If strata had sharp
    // edges, an outcome that jumps near one would have the same error in every group, and the
    // spread between groups would not reveal it.
    const double spill = column_.own_uniform(word_at(~row, 0)) - 0.5;
    const double u = std::abs(static_cast<double>(stratum) + column_.own_uniform(row) + spill) /
                     static_cast<double>(k);
    return inside_unit(u > 1 ? 2 - u : u);
  }

 private:
  const Lattice& lattice_;
  const Column& column_;
  std::uint64_t key_;
  std::size_t point_;
};

class LeadingNumbers {
 public:
  static constexpr std::size_t most_observations = 256;

  LeadingNumbers(const Plan& plan, bool observes)
      : plan_(plan), observes_(observes), values_(plan.slots.size()), taken_(plan.slots.size()) {}

  void start_run(std::uint64_t run, std::uint64_t key, std::size_t k, std::size_t chain) {
    run_ = run;
    observed_ = 0;
    std::fill(values_.begin(), values_.end(), 0.0);
    std::fill(taken_.begin(), taken_.end(), false);
    const Column column({Method::lhs, k, 1}, chain);
    const Point point(Lattice::of_size(k), column, key);
    for (std::size_t j = 0; j < values_.size(); ++j) {
      const double z = standard_normal(point.uniform(j));
      for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += plan_.loadings(j)[i] * z;
    }
  }

  // Whether it is worth finding the slots of this call.
  bool concern(Name call) const { return is_observing() || plan_.leads(call); }
  bool concern_shapes(Name call) const { return is_observing() || plan_.leads_shapes(call); }
  bool is_observing() const { return observes_ && observed_ < most_observations; }

  // The slot's number, if it has one. No number is given twice.
  std::optional<double> take(Name slot) {
    const std::optional<std::size_t> at = claim(slot);
    return at ? std::optional(values_[*at]) : std::nullopt;
  }

  // Takes the `slots` together, and gives the one or two combinations of them that matter most.
  std::vector<Aim> take_aims(const std::vector<Slot>& slots) {
    const std::size_t count = slots.size();
    Values numbers(count);
    std::vector<Values> pulls;
    for (std::size_t s = 0; s < count; ++s) {
      const std::optional<std::size_t> at = claim(slots[s].name);
      if (!at) continue;
      numbers[s] = values_[*at];
      pulls.resize(values_.size(), Values(count));
      for (std::size_t j = 0; j < pulls.size(); ++j) {
        pulls[j][s] = std::sqrt(plan_.importance[j]) * plan_.loadings(j)[*at];
      }
    }
    const auto is_weaker = [&](const auto& a, const auto& b) {
      return dot_of(a, a) < dot_of(b, b);
    };
    // The aims are orthogonal, so their uniforms are independent.
    std::vector<Aim> aims;
    for (double least = 0.015; aims.size() < 2 && !pulls.empty();) {
      Values weights = *std::max_element(pulls.begin(), pulls.end(), is_weaker);
      const double strength = dot_of(weights, weights);
      if (strength < least) break;
      least = strength / 4;
      for (double& weight : weights) weight /= std::sqrt(strength);
      for (Values& pull : pulls) take_off(weights, pull);
      aims.push_back({weights, inside_unit(normal_cdf(dot_of(weights, numbers))), strength});
    }
    return aims;
  }

  // Records a slot's value, whether or not it was led.
  void observe(const Slot& slot, double value) {
    if (!is_observing()) return;
    ++observed_;
    observations.push_back({run_, slot, value});
  }

  // The slot's number if it has one, and otherwise the value that it has `already`.
  double take_or(const Slot& slot, double already) {
    const double value = take(slot.name).value_or(already);
    observe(slot, value);
    return value;
  }

  std::vector<Observation> observations;

 private:
  std::optional<std::size_t> claim(Name slot) {
    for (std::size_t i = 0; i < taken_.size(); ++i) {
      if (plan_.slots[i].name != slot || taken_[i]) continue;
      taken_[i] = true;
      return i;
    }
    return std::nullopt;
  }

  const Plan& plan_;
  const bool observes_;
  Values values_;
  std::vector<bool> taken_;
  std::uint64_t run_ = 0;
  std::size_t observed_ = 0;
};

}  // namespace antithetic::leading
