// Entry points that set up and sample the regressions that run on the Hamiltonian driver.
#include "bridge/hamiltonian.h"
#include "bridge/regression_model.h"
#include "regression/elimination.h"
#include "regression/linearise.h"
#include "regression/posterior.h"
#include "regression/row_weights.h"
#include "regression/sparse_design.h"

using namespace antithetic;
using Rcpp::Named;

namespace {

// A posterior that R evaluates many times while it looks for the variances.
struct OpenPosterior {
  OpenPosterior(SEXP list, const std::string& simd)
      : kernels(kernels_for(simd)),
        model(read_regression(list, kernels)),
        posterior(model, kernels, nullptr) {
    posterior.work_on(team.leader());
  }

  const Kernels kernels;
  const RegressionModel model;
  Team team{1, poll_for_interrupts};
  RegressionPosterior posterior;
};

Rcpp::NumericMatrix as_columns(const Points& points) {
  Rcpp::NumericMatrix matrix(static_cast<int>(points.dimension()),
                             static_cast<int>(points.chains()));
  for (std::size_t j = 0; j < points.chains(); ++j) {
    points.get(j, matrix.begin() + j * points.dimension());
  }
  return matrix;
}

SparseDesign as_design(const Fields& design, const Bases& bases) {
  return {static_cast<std::size_t>(Rf_nrows(design["z"])),
          bases.size(),
          design.size("n_predictors"),
          design.integers("owner"),
          INTEGER(design["effect"]),
          REAL(design["z"])};
}

RowWeights as_weights(const Rcpp::NumericVector& weights) {
  const Rcpp::IntegerVector sizes = weights.attr("dim");
  return {static_cast<std::size_t>(sizes[0]), static_cast<std::size_t>(sizes[1]), weights.begin()};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_linearise(const Rcpp::List& rows, const Rcpp::NumericVector& eta,
                         const Rcpp::NumericVector& spread, double dispersion,
                         const std::string& simd) {
  const Kernels kernels = kernels_for(simd);
  const Fields fields(rows);
  const std::size_t n = Rf_xlength(fields["y"]), count = eta.size() / n;
  Responses responses{kernels.regression.family(fields.text("kernel")), n, REAL(fields["y"]),
                      REAL(fields["weight"]), fields.number("dispersion_power")};
  if (responses.dispersion_power != 0) {
    responses.normaliser_value = REAL(fields["normaliser_values"]);
    responses.normaliser_count = REAL(fields["normaliser_counts"]);
  }
  Rcpp::NumericVector slope(eta.size()), curvature(static_cast<R_xlen_t>(n * count * count));
  const double value =
      linearise(kernels, responses, dispersion,
                {count, eta.begin(), spread.begin(), slope.begin(), curvature.begin()});
  return Rcpp::List::create(Named("value") = value, Named("slope") = slope,
                            Named("curvature") = curvature);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_weighed(const Rcpp::NumericVector& weights, const Rcpp::NumericMatrix& x) {
  const RowWeights rows = as_weights(weights);
  Rcpp::NumericMatrix result(x.nrow(), x.ncol());
  for (std::size_t first = 0; first < static_cast<std::size_t>(x.size()); first += x.nrow()) {
    for (std::size_t a = 0; a < rows.n_predictors; ++a) {
      rows.weigh(x.begin() + first, a, 0, rows.n, result.begin() + first + a * rows.n);
    }
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_weighted_square(const Rcpp::NumericVector& weights,
                                        const Rcpp::NumericMatrix& x, const std::string& simd) {
  Team team(1, poll_for_interrupts);
  Rcpp::NumericMatrix result(x.ncol(), x.ncol());
  as_weights(weights).add_square(x.begin(), x.ncol(), kernels_for(simd), result.begin(),
                                 [&] { team.leader().tick(); });
  return result;
}

// Z x, or Z'x, for a `design` from sparse_design().
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sparse_product(SEXP design, const Rcpp::NumericVector& x, bool transposed) {
  const Fields fields(design);
  const Bases bases(read_bases(fields), fields.size("n_effects"));
  const SparseDesign z = as_design(fields, bases);
  const std::size_t rows = z.n * z.n_predictors, n_effects = bases.n_effects();
  const std::size_t from = transposed ? rows : n_effects, to = transposed ? n_effects : rows;
  const std::size_t columns = x.size() / from;
  Rcpp::NumericMatrix result(static_cast<int>(to), static_cast<int>(columns));
  for (std::size_t c = 0; c < columns; ++c) {
    std::vector<double> all(bases.size());
    if (transposed) {
      z.multiply_transposed(x.begin() + c * from, all.data());
      bases.contract(all.data());
      std::copy_n(all.begin(), n_effects, result.begin() + c * to);
    } else {
      std::copy_n(x.begin() + c * from, n_effects, all.begin());
      bases.expand(all.data());
      z.multiply(all.data(), result.begin() + c * to);
    }
    check_interrupt();
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sparse_information(SEXP design, const Rcpp::NumericVector& weights) {
  Team team(1, poll_for_interrupts);
  const auto tick = [&] { team.leader().tick(); };
  const Fields fields(design);
  const Bases bases(read_bases(fields), fields.size("n_effects"));
  const Information all =
      bases.about_effects(as_design(fields, bases).information(weights.begin(), tick), tick);
  return Rcpp::List::create(Named("start") = all.start, Named("index") = all.index,
                            Named("value") = all.value);
}

// `information` is from cpp_sparse_information(). Each of the `grouping_factors` has its `prior`
// precision. The matrices `right` and `shift` have a column for each effect. Returns the `solution`
// of Q x = right and the `pulls` that give a mean of solution + shift.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_eliminate(SEXP information, const Rcpp::List& grouping_factors, int n_dense,
                         const std::vector<double>& right, std::vector<double> shift) {
  const Fields fields(information);
  const SparseSymmetric data{static_cast<std::size_t>(Rf_xlength(fields["start"]) - 1),
                             INTEGER(fields["start"]), INTEGER(fields["index"]),
                             REAL(fields["value"])};
  std::vector<Elimination::Factor> factors;
  for (SEXP list : grouping_factors) {
    const Fields factor(list);
    factors.push_back({factor.size("q"), factor.size("n_levels"), factor.number("has_basis") != 0,
                       factor.doubles("prior")});
  }
  Team team(1, poll_for_interrupts);
  const Elimination elimination(data, factors, n_dense, [&] { team.leader().tick(); });
  const std::size_t m = right.size() / data.size;
  const std::vector<double> solution = m > 0 ? elimination.solve(right, m, check_interrupt) : right;
  for (std::size_t i = 0; i < solution.size(); ++i) shift[i] += solution[i];
  const Elimination::Conditionals levels = elimination.conditionals();
  return Rcpp::List::create(Named("solution") = solution,
                            Named("pulls") = m > 0 ? elimination.times_rows(shift, m) : shift,
                            Named("information") = levels.information,
                            Named("covariance") = levels.covariance, Named("start") = levels.start,
                            Named("index") = levels.index, Named("value") = levels.value);
}

// The sampler's coordinates theta for the sds `sd`. `scales` is from scale_coordinates().
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_scale_theta(SEXP scales, std::vector<double> sd) {
  const Fields fields(scales);
  const std::vector<double> noise = fields.doubles("noise");
  const std::vector<double> resolution = fields.doubles("resolution");
  for (std::size_t s = 0; s < sd.size(); ++s) {
    sd[s] = ScaleMap{noise.at(s), resolution.at(s)}.theta(sd[s]);
  }
  return sd;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_open_posterior(SEXP model, const std::string& simd) {
  return Rcpp::XPtr<OpenPosterior>(new OpenPosterior(model, simd));
}

// R's garbage collector does not see the copy of the design, and would free it late.
// [[Rcpp::export(rng = false)]]
void cpp_close_posterior(SEXP handle) { Rcpp::XPtr<OpenPosterior>(handle).release(); }

// `x` has a point in each column.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_evaluate_posterior(SEXP handle, const Rcpp::NumericMatrix& x) {
  RegressionPosterior& posterior = Rcpp::XPtr<OpenPosterior>(handle)->posterior;
  const std::size_t d = posterior.dimension(), k = x.ncol();
  if (static_cast<std::size_t>(x.nrow()) != d) Rcpp::stop("The points have the wrong length.");
  Points points(d, k), gradient(d, k), variables(posterior.n_variables(), k);
  for (std::size_t j = 0; j < k; ++j) points.set(j, x.begin() + j * d);
  std::vector<double> value(k), prior(k);
  posterior.evaluate(points, gradient, value.data());
  posterior.report(points, variables);
  posterior.log_prior(points, prior.data());
  return Rcpp::List::create(Named("value") = value, Named("gradient") = as_columns(gradient),
                            Named("variables") = as_columns(variables), Named("prior") = prior);
}

// Threads go to the groups, or to the blocks of rows when there are too few groups.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sample_regression(SEXP model_list, const Rcpp::List& metric, SEXP init,
                                 const Rcpp::List& control, const Rcpp::List& settings_list) {
  const Settings settings(settings_list);
  const RegressionModel model = read_regression(model_list, settings.kernels);
  const std::size_t on_groups = std::min(settings.threads, settings.run.groups);
  const std::size_t on_rows = std::min(settings.threads, model.blocks.size());
  const bool share_rows = on_rows > on_groups;
  Team team(share_rows ? on_rows : on_groups, settings.poll());
  Targets targets;
  for (std::size_t i = 0; i < (share_rows ? 1 : on_groups); ++i) {
    targets.push_back(std::make_unique<RegressionPosterior>(model, settings.kernels,
                                                            share_rows ? &team : nullptr));
  }
  try {
    return sample_hamiltonian(targets, team, metric, init, control, settings,
                              settings_list["state"]);
  } catch (const Place& place) {
    std::rethrow_if_nested(place);  // an interrupt: no code of the user's runs here
    throw;
  }
}
