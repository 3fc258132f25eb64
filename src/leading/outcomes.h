// Reads some numbers from the value of each run, to learn from.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "bridge/numbers.h"
#include "quadratic.h"
#include "variates/row_feed.h"

namespace antithetic::leading {

struct Outcome {
  Values scores;        // the normal scores of its ranks, standardised
  std::size_t unusual;  // how many runs do not have its most common value
};

// A long vector gives a few of its numbers, evenly spaced.
inline void collect_numbers(SEXP value, Values& numbers, int depth = 0) {
  constexpr std::size_t most = 96, most_of_one = 24;
  const Numbers own(value);
  const std::size_t count = std::min(own.size(), most_of_one);
  for (std::size_t i = 0; i < count && numbers.size() < most; ++i) {
    numbers.push_back(own[i * own.size() / count]);
  }
  if (TYPEOF(value) != VECSXP || depth == 4) return;
  for (R_xlen_t i = 0; i < std::min<R_xlen_t>(XLENGTH(value), most) && numbers.size() < most; ++i) {
    collect_numbers(VECTOR_ELT(value, i), numbers, depth + 1);
  }
}

// Ranks keep a few wild values from deciding the fit. A missing value gets the score 0.
inline Outcome as_outcome(const Values& y) {
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (!std::isnan(y[i])) order.push_back(i);
  }
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return y[a] < y[b]; });
  Outcome outcome{Values(y.size()), order.size()};
  for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
    while (last < order.size() && y[order[last]] == y[order[first]]) ++last;
    const double share = static_cast<double>(first + last) / static_cast<double>(2 * order.size());
    const double score = standard_normal(share);
    for (std::size_t i = first; i < last; ++i) outcome.scores[order[i]] = score;
    outcome.unusual = std::min(outcome.unusual, order.size() - (last - first));
  }
  standardise(outcome.scores);
  return outcome;
}

// Studies often return how long a fit took. A plan that learned from that would differ between
// calls with the same seed. R's clocks give multiples of a millisecond, or of 2^-22 seconds, which
// is the precision of a double that holds the date.
inline bool may_be_timings(const Values& y) {
  const auto count_in = [&](double ticks_per_second) {
    return std::none_of(y.begin(), y.end(), [&](double x) {
      return x < 0 || std::abs(std::remainder(x * ticks_per_second, 1)) > 1e-5;
    });
  };
  return !count_in(1) && (count_in(1000) || count_in(0x1p22));
}

// The numbers that vary between the `values`, or an even selection if there are many.
inline std::vector<Outcome> outcomes_of(const Rcpp::List& values) {
  constexpr std::size_t most = 24;
  const auto runs = static_cast<std::size_t>(values.size());
  std::vector<Values> columns;
  Values numbers;
  for (std::size_t run = 0; run < runs; ++run) {
    numbers.clear();
    collect_numbers(values[static_cast<R_xlen_t>(run)], numbers);
    while (columns.size() < numbers.size()) columns.emplace_back(runs, NA_REAL);
    for (std::size_t j = 0; j < numbers.size(); ++j) columns[j][run] = numbers[j];
  }
  const auto is_of_no_use = [](const Values& y) {
    if (may_be_timings(y)) return true;
    const auto first = std::find_if(y.begin(), y.end(), [](double x) { return !std::isnan(x); });
    return std::none_of(first, y.end(), [&](double x) { return x < *first || x > *first; });
  };
  columns.erase(std::remove_if(columns.begin(), columns.end(), is_of_no_use), columns.end());
  std::vector<Outcome> outcomes;
  const std::size_t count = std::min(columns.size(), most);
  outcomes.reserve(count);
  for (std::size_t j = 0; j < count; ++j) {
    outcomes.push_back(as_outcome(columns[j * columns.size() / count]));
  }
  return outcomes;
}

}  // namespace antithetic::leading
