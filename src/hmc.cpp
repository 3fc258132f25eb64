// Entry points that run Hamiltonian chains on a user's density.
#include <algorithm>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "bridge/density.h"
#include "bridge/hamiltonian.h"
#include "bridge/results.h"

using namespace antithetic;

namespace {

Rcpp::List as_list(const std::vector<Rejections>& parts) {
  double count = 0;
  std::vector<std::string> messages;
  for (const Rejections& part : parts) {
    count += part.count;
    if (part.count > 0) messages.push_back(part.message);
  }
  return Rcpp::List::create(Rcpp::Named("count") = count, Rcpp::Named("message") = messages);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_hmc(const Rcpp::List& spec, const Rcpp::List& metric, SEXP init,
                   const Rcpp::List& control, const Rcpp::List& settings_list,
                   Rcpp::Environment context, SEXP errors) {
  const Settings settings(settings_list);
  std::vector<Rejections> rejections(std::min(settings.threads, settings.run.groups));
  Targets targets;
  for (Rejections& own : rejections) {
    targets.push_back(std::make_unique<ScoredTarget>(read_density(spec, errors, true, own),
                                                     as_size(spec["n_scores"])));
  }
  Team team(targets.size(), settings.poll());
  Rcpp::List result;
  reporting_place(context, [&] {
    result =
        sample_hamiltonian(targets, team, metric, init, control, settings, settings_list["state"]);
  });
  result["rejections"] = as_list(rejections);
  return result;
}

// The log densities and the gradients at the columns of x, each only if asked for.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_density(const Rcpp::List& spec, const Rcpp::NumericMatrix& x, bool value,
                       bool gradient, SEXP errors) {
  Rcpp::NumericMatrix points = Rcpp::clone(x), gradients(x.nrow(), gradient ? x.ncol() : 0);
  Rcpp::NumericVector values(value ? x.ncol() : 0);
  Batch batch{points.begin(), static_cast<std::size_t>(x.ncol())};
  Rejections rejections;
  read_density(spec, errors, false, rejections)
      ->evaluate(batch, gradient ? gradients.begin() : nullptr, value ? values.begin() : nullptr);
  return Rcpp::List::create(Rcpp::Named("value") = values, Rcpp::Named("gradient") = gradients);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_constrain(const Rcpp::NumericVector& z, double lower, double upper) {
  Rcpp::NumericVector x = Rcpp::no_init(z.size());
  std::transform(z.begin(), z.end(), x.begin(),
                 [&](double value) { return constrain(value, lower, upper).x; });
  return x;
}

// Evaluates `call` at each draw of the `columns` (see ModelCaller). Of its `width` results, those
// at the places in `keep` become columns. They are NA where the call failed.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_map_draws(SEXP call, const Rcpp::List& columns, int width,
                         const std::vector<int>& keep, SEXP errors) {
  const auto rows = static_cast<std::size_t>(Rf_xlength(columns[0]));
  const Draws mapped(keep.size(), rows);
  std::vector<const double*> from;
  for (SEXP column : columns) from.push_back(REAL(column));
  std::vector<int> order(from.size());
  std::iota(order.begin(), order.end(), 1);
  ModelCaller caller(order);
  std::vector<double> point(from.size());
  Rejections rejections;
  for (std::size_t row = 0; row < rows; ++row) {
    if (row % 64 == 0) check_interrupt();
    for (std::size_t i = 0; i < point.size(); ++i) point[i] = from[i][row];
    caller.bind(point.data());
    const double* values = nullptr;
    const auto evaluate = [&] {
      values = ModelCaller::numbers(caller.evaluate(call), static_cast<std::size_t>(width));
    };
    if (!survives(evaluate, errors, rejections)) ++rejections.count;
    for (std::size_t v = 0; v < keep.size(); ++v) {
      mapped.columns[v][row] = values != nullptr ? values[keep[v] - 1] : NA_REAL;
    }
  }
  return Rcpp::List::create(Rcpp::Named("variables") = mapped.list,
                            Rcpp::Named("failed") = rejections.count,
                            Rcpp::Named("message") = rejections.message);
}

// An external pointer is null after it has been saved or sent to another process.
// [[Rcpp::export(rng = false)]]
bool cpp_is_live(SEXP pointer) {
  return TYPEOF(pointer) == EXTPTRSXP && R_ExternalPtrAddr(pointer) != nullptr;
}
