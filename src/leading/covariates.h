// Turns the vectors in sight into covariates: lists of numbers with one for each variate of a call,
// along which a study may sum those variates.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <functional>
#include <utility>
#include <vector>

#include "plan.h"
#include "sight.h"
#include "values.h"

namespace antithetic::leading {

struct Covariate {
  Name name;
  Values values;
};

// Numbers the distinct values from 0, in sorted order, which is the same in each run however they
// were shuffled. It is empty if there are more than `most` of them.
struct Levels {
  template <class Value, class Less = std::less<Value>>
  Levels(const Value* values, std::size_t n, std::size_t most, Less less = {}) {
    std::vector<Value> distinct;
    const auto place = [&](Value x) {
      return std::lower_bound(distinct.begin(), distinct.end(), x, less);
    };
    for (std::size_t i = 0; i < n; ++i) {
      if (i > 0 && values[i] == values[i - 1]) continue;
      const auto at = place(values[i]);
      if (at == distinct.end() || less(values[i], *at)) distinct.insert(at, values[i]);
      if (distinct.size() > most) return;
    }
    count = distinct.size();
    of.resize(n);
    for (std::size_t i = 0; i < n; ++i) {
      const bool is_repeat = i > 0 && values[i] == values[i - 1];
      of[i] = is_repeat ? of[i - 1] : static_cast<std::size_t>(place(values[i]) - distinct.begin());
    }
  }

  std::vector<std::size_t> of;
  std::size_t count = 0;
};

// Text is numbered from 1, as a factor is. A missing value counts as 0.
inline Values values_of(const Seen& seen) {
  Values values(seen.length);
  if (TYPEOF(seen.vector) == STRSXP) {
    const auto less = [](SEXP a, SEXP b) { return a != b && std::strcmp(CHAR(a), CHAR(b)) < 0; };
    const Levels levels(STRING_PTR_RO(seen.vector) + seen.first, seen.length, 256, less);
    for (std::size_t i = 0; i < levels.of.size(); ++i)
      values[i] = static_cast<double>(levels.of[i] + 1);
  } else if (TYPEOF(seen.vector) == REALSXP) {
    const double* from = REAL_RO(seen.vector) + seen.first;
    for (std::size_t i = 0; i < seen.length; ++i) values[i] = std::isfinite(from[i]) ? from[i] : 0;
  } else {
    const int* from = INTEGER_RO(seen.vector) + seen.first;
    for (std::size_t i = 0; i < seen.length; ++i) values[i] = from[i] == NA_INTEGER ? 0 : from[i];
  }
  return values;
}

// The covariates for n variates, the most likely first. At most `room` are made.
class Covariates {
 public:
  Covariates(std::size_t n, std::size_t room) : n_(n), room_(room) {}

  const std::vector<Covariate>& all() const { return all_; }

  void add(Name name, Values values) {
    const auto differs = [&](double x) { return x != values[0]; };
    if (is_full() || std::none_of(values.begin(), values.end(), differs)) return;
    all_.push_back({name, std::move(values)});
  }

  // A vector with a few distinct values may be the arms of a study, so each gets an indicator.
  void add_variable(Name name, const Values& values) {
    const Levels levels(values.data(), n_, std::min<std::size_t>(6, n_ / 3));
    add(name, values);
    for (std::size_t level = 2; level < levels.count; ++level) {
      add_rule(name_within(name, level), [&](std::size_t i) { return levels.of[i] == level; });
    }
  }

  // Adds the vectors in sight that have length n, but leaves room for the call's parameters.
  void add_variables(const Sight& sight) {
    for (const Seen& seen : sight.seen()) {
      if (seen.length == n_ && all_.size() + 2 < room_) add_variable(seen.name, values_of(seen));
    }
  }

  // For grouped data. A shorter vector is repeated for the members of its groups, and a longer one
  // is averaged over them.
  void add_other_levels(const Sight& sight) {
    std::size_t tries_left = 8;
    for (const Seen& seen : sight.seen()) {
      const std::size_t groups = std::min(seen.length, n_), members = std::max(seen.length, n_);
      if (is_full() || groups < 4 || members < 2 * groups || members > 1U << 15U) continue;
      const std::vector<Grouping>& ways = groupings(sight, groups, members);
      if (ways.empty() || tries_left == 0) continue;
      --tries_left;
      const Values from = values_of(seen);
      for (std::size_t way = 0; way < ways.size(); ++way) {
        add(name_within(~seen.name, way),
            groups == n_ ? group_means(from, ways[way]) : repeated(from, ways[way]));
      }
    }
  }

  // Adds the interactions among the first few covariates. With `squares`, it also adds their
  // squares and whether the first is below its median, on which a variance and a median depend.
  void add_products(bool squares) {
    const std::size_t count = std::min<std::size_t>(all_.size(), 3);
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = 0; b < a + (squares ? 1 : 0); ++b) {
        add_rule(name_within(all_[a].name, all_[b].name),
                 [&](std::size_t i) { return all_[a].values[i] * all_[b].values[i]; });
      }
    }
    if (!squares || count == 0) return;
    Values sorted = all_[0].values;
    const auto middle = sorted.begin() + static_cast<std::ptrdiff_t>(n_ / 2);
    std::nth_element(sorted.begin(), middle, sorted.end());
    add_rule(~all_[0].name, [&](std::size_t i) { return all_[0].values[i] < *middle; });
  }

  // A design that is made after the draw is not in sight, but it often follows one of these
  // patterns: two halves, a trend, or alternation.
  void add_patterns() {
    add_rule(1, [&](std::size_t i) { return i >= n_ / 2; });
    add_rule(2, [](std::size_t i) { return i; });
    add_rule(3, [](std::size_t i) { return i % 2; });
  }

 private:
  using Grouping = std::vector<std::size_t>;  // the group of each member
  struct Groupings {
    std::size_t groups, members;
    std::vector<Grouping> ways;
  };

  bool is_full() const { return all_.size() >= room_; }

  template <class Rule>
  void add_rule(Name name, const Rule& rule) {
    if (is_full()) return;
    Values values(n_);
    for (std::size_t i = 0; i < n_; ++i) values[i] = static_cast<double>(rule(i));
    add(name, std::move(values));
  }

  // A vector of the numbers 1 to `groups` says how the members are grouped. Without one, they may
  // be in either of the two orders that rep() gives.
  const std::vector<Grouping>& groupings(const Sight& sight, std::size_t groups,
                                         std::size_t members) {
    for (const Groupings& known : groupings_) {
      if (known.groups == groups && known.members == members) return known.ways;
    }
    std::vector<Grouping>& ways = groupings_.emplace_back(Groupings{groups, members, {}}).ways;
    const auto last = static_cast<double>(groups);
    const auto is_label = [&](double x) { return x >= 1 && x <= last && x == std::floor(x); };
    for (const Seen& seen : sight.seen()) {
      if (seen.length != members || ways.size() == 2) continue;
      const Values labels = values_of(seen);
      if (!std::all_of(labels.begin(), labels.end(), is_label)) continue;
      if (*std::max_element(labels.begin(), labels.end()) < last) continue;
      Grouping& way = ways.emplace_back(members);
      for (std::size_t i = 0; i < members; ++i) way[i] = static_cast<std::size_t>(labels[i]) - 1;
    }
    if (!ways.empty() || members % groups != 0) return ways;
    ways.assign(2, Grouping(members));
    for (std::size_t i = 0; i < members; ++i) {
      ways[0][i] = i / (members / groups);
      ways[1][i] = i % groups;
    }
    return ways;
  }

  Values repeated(const Values& of_groups, const Grouping& group) const {
    Values values(n_);
    for (std::size_t i = 0; i < n_; ++i) values[i] = of_groups[group[i]];
    return values;
  }

  Values group_means(const Values& of_members, const Grouping& group) const {
    Values means(n_), counts(n_);
    for (std::size_t i = 0; i < group.size(); ++i) {
      means[group[i]] += (of_members[i] - means[group[i]]) / ++counts[group[i]];
    }
    return means;
  }

  std::size_t n_, room_;
  std::vector<Covariate> all_;
  std::vector<Groupings> groupings_;
};

}  // namespace antithetic::leading
