// Makes the next plan from the records and values of the runs so far.
//
// An outcome often depends on several slots through one combination of them, as a difference of two
// means does. The rotation gives each such combination a coordinate of the lattice to itself. Slots
// that no outcome depends on are left out, and stay part of the Latin hypercube.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

#include "leader.h"
#include "outcomes.h"
#include "plan.h"
#include "quadratic.h"

namespace antithetic::leading {

inline std::vector<SitePlan> plan_sites(const std::vector<Count>& counts,
                                        const std::vector<SitePlan>& matrices) {
  constexpr std::size_t longest_series = std::size_t{1} << 16U, most = 256;
  struct Census {
    std::uint64_t runs = 0, total = 0, most = 0;
    bool in_a_loop = false, is_compiled = false;
  };
  std::map<Name, Census> sites;
  for (const Count& count : counts) {
    Census& site = sites[count.site];
    ++site.runs;
    site.total += count.variates;
    site.most = std::max(site.most, count.variates);
    site.is_compiled = count.calls == 0;
    site.in_a_loop = site.in_a_loop || site.is_compiled || count.calls > most_calls;
  }
  std::vector<SitePlan> planned;
  for (const auto& [name, site] : sites) {
    if (!site.in_a_loop || planned.size() == most) continue;
    // Compiled code whose count varies is rejecting proposals, and would put a series out of step.
    const bool rejects = site.is_compiled && site.total != site.most * site.runs;
    const std::uint64_t length = std::min(site.most, 2 * site.total / site.runs);
    planned.push_back({name, 1, rejects || length > longest_series ? 0 : length});
  }
  for (const SitePlan& matrix : matrices) {
    if (!sites[matrix.site].in_a_loop) planned.push_back(matrix);
  }
  return planned;
}

// The slots that were observed, in the order that they first appeared, and their values.
struct SlotTable {
  SlotTable(const std::vector<Observation>& observations, std::size_t first_run, std::size_t runs) {
    std::unordered_map<Name, std::size_t> places;
    for (const Observation& seen : observations) {
      if (seen.run < first_run || seen.run >= first_run + runs || !std::isfinite(seen.value))
        continue;
      const std::size_t at = places.try_emplace(seen.slot.name, places.size()).first->second;
      if (at >= LeadingNumbers::most_observations) continue;
      if (at == slots.size()) {
        slots.push_back(seen.slot);
        values.emplace_back(runs);
      }
      values[at][seen.run - first_run] = seen.value;
    }
    for (Values& column : values) standardise(column);
  }

  std::vector<Slot> slots;
  std::vector<Values> values;
};

// The leading eigenvectors of a small covariance matrix, each times the root of its eigenvalue.
// Power iteration starts from an axis, so that where eigenvalues are tied, the vectors stay along
// the axes.
inline std::vector<Values> principal_vectors(std::vector<Values> matrix) {
  std::vector<Values> found;
  const std::size_t p = matrix.size();
  while (found.size() < std::min<std::size_t>(p, 6)) {
    std::size_t largest = 0;
    for (std::size_t i = 0; i < p; ++i)
      largest = matrix[i][i] > matrix[largest][largest] ? i : largest;
    if (matrix[largest][largest] < 1e-4) break;
    Values v(p), image(p);
    v[largest] = 1;
    for (int step = 0; step < 20; ++step) {
      for (std::size_t i = 0; i < p; ++i) image[i] = dot_of(matrix[i], v);
      const double scale = 1 / std::sqrt(dot_of(image, v));
      for (std::size_t i = 0; i < p; ++i) v[i] = image[i] * scale;
    }
    for (std::size_t i = 0; i < p; ++i) {
      for (std::size_t j = 0; j < p; ++j) matrix[i][j] -= v[i] * v[j];
    }
    found.push_back(std::move(v));
  }
  return found;
}

class Learner {
 public:
  Learner(const Kernels& kernels, const SlotTable& table, const std::vector<Outcome>& outcomes)
      : table_(table) {
    const std::vector<QuadraticFit::Term> singles = QuadraticFit::single_terms(table.values);
    for (const Outcome& outcome : outcomes) {
      add_pulls(QuadraticFit(kernels, table.values, singles, outcome.scores));
      is_unsure_ = is_unsure_ || outcome.unusual < 50;
    }
    is_unsure_ = is_unsure_ || pulls_.empty();
  }

  void fill(Plan& plan) {
    plan.is_final = !is_unsure_ && table_.values[0].size() >= 400;
    std::vector<std::size_t> chosen = important_slots();
    const std::size_t n_important = chosen.size();
    add_likely_slots(chosen);
    std::vector<Values> pulls;
    for (const Values& pull : pulls_) {
      Values& part = pulls.emplace_back(chosen.size());
      for (std::size_t i = 0; i < n_important; ++i) part[i] = pull[chosen[i]];
    }
    for (const std::size_t slot : chosen) plan.slots.push_back(table_.slots[slot]);

    // Each column is the pull of one outcome, less the columns before it. An average of the pulls
    // would leave no outcome with a coordinate to itself.
    std::vector<Values> columns;
    for (;;) {
      const auto [column, importance] = most_explaining(pulls);
      if (importance < 1e-3 || columns.size() == n_important) break;
      for (Values& pull : pulls) take_off(column, pull);
      columns.push_back(column);
      plan.importance.push_back(importance);
    }
    while (columns.size() < chosen.size()) {
      const bool is_guess = columns.size() >= n_important;
      plan.importance.push_back(is_guess ? 0.1 / (1 + plan.slots[columns.size()].rank) : 0);
      columns.push_back(
          furthest_axis(columns, is_guess ? columns.size() + 1 : n_important, chosen.size()));
    }
    for (Values& column : columns)
      plan.rotation.insert(plan.rotation.end(), column.begin(), column.end());
  }

 private:
  static constexpr std::size_t most_slots = 48;

  // A pull is a direction among the slots. Its squared length is a share of an outcome's variance.
  void add_pulls(const QuadraticFit& fit) {
    for (const Values& vector : principal_vectors(fit.sensitivity())) {
      Values& pull = pulls_.emplace_back(table_.slots.size());
      for (std::size_t i = 0; i < vector.size(); ++i) pull[fit.slots[i]] = vector[i];
    }
  }

  std::vector<std::size_t> important_slots() const {
    Values shares(table_.slots.size());
    std::vector<std::size_t> found;
    for (std::size_t slot = 0; slot < shares.size(); ++slot) {
      for (const Values& pull : pulls_) shares[slot] += pull[slot] * pull[slot];
      if (shares[slot] > 0) found.push_back(slot);
    }
    std::stable_sort(found.begin(), found.end(),
                     [&](std::size_t a, std::size_t b) { return shares[a] > shares[b]; });
    found.resize(std::min(found.size(), most_slots));
    std::sort(found.begin(), found.end());
    return found;
  }

  // With few runs, or few events in them, a slot may matter without showing it, so any slot but a
  // shape may be added. Otherwise this adds only the projections of calls that are led anyway,
  // since those cost nothing more.
  void add_likely_slots(std::vector<std::size_t>& chosen) const {
    std::vector<std::size_t> order(table_.slots.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return table_.slots[a].rank < table_.slots[b].rank;
    });
    const auto is_in_led_call = [&](const Slot& slot) {
      return std::any_of(chosen.begin(), chosen.end(),
                         [&](std::size_t led) { return table_.slots[led].call == slot.call; });
    };
    for (const std::size_t slot : order) {
      const Slot& next = table_.slots[slot];
      const bool is_free = next.kind == Kind::projection && is_in_led_call(next);
      if (next.kind == Kind::shape || !(is_unsure_ || is_free)) continue;
      const bool is_new = std::find(chosen.begin(), chosen.end(), slot) == chosen.end();
      if (is_new && chosen.size() < most_slots) chosen.push_back(slot);
    }
  }

  // Scales x to unit length, with its first large element positive, so that calls with the same
  // seed keep in step. The sign of the largest element would not do, since in a difference of two
  // means, chance decides which is largest.
  static Values normalised(Values x) {
    const double largest =
        *std::max_element(x.begin(), x.end(), [](double a, double b) { return a * a < b * b; });
    const auto is_large = [&](double value) { return 8 * value * value >= largest * largest; };
    const double first = *std::find_if(x.begin(), x.end() - 1, is_large);
    const double scale = std::copysign(1 / std::sqrt(dot_of(x, x)), first);
    for (double& value : x) value *= scale;
    return x;
  }

  static std::pair<Values, double> most_explaining(const std::vector<Values>& pulls) {
    std::pair<Values, double> best;
    for (const Values& pull : pulls) {
      if (dot_of(pull, pull) < 1e-4) continue;
      const Values unit = normalised(pull);
      double explained = 0;
      for (const Values& other : pulls) explained += std::pow(dot_of(unit, other), 2);
      if (explained > best.second) best = {unit, explained};
    }
    return best;
  }

  // Finds which of the first `count` axes the `columns` cover least, and returns the unit vector
  // along the part of it that is orthogonal to them.
  static Values furthest_axis(const std::vector<Values>& columns, std::size_t count,
                              std::size_t size) {
    Values covered(count), axis(size);
    for (const Values& column : columns) {
      for (std::size_t i = 0; i < count; ++i) covered[i] += column[i] * column[i];
    }
    axis[static_cast<std::size_t>(std::min_element(covered.begin(), covered.end()) -
                                  covered.begin())] = 1;
    for (const Values& column : columns) take_off(column, axis);
    return normalised(axis);
  }

  const SlotTable& table_;
  std::vector<Values> pulls_;
  bool is_unsure_ = false;
};

}  // namespace antithetic::leading
