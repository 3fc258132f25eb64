// Entry points for the design of any regression, and for the probit's Gibbs sampler.
#include "regression/design.h"
#include "regression/probit.h"
#include "regression/separation.h"

using namespace antithetic;

// The triangular R with R'R = top'top + X' diag(trials) X. QR keeps the precision that forming the
// cross-product would lose.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_root(const arma::mat& x, const arma::vec& trials, arma::mat top) {
  arma::mat root = std::move(top);
  root.resize(x.n_cols, x.n_cols);
  over_blocks(x, [&](const arma::span& rows) {
    arma::mat block = x.rows(rows), q;
    block.each_col() %= arma::sqrt(trials(rows));
    const arma::mat stacked = arma::join_cols(root, block);
    if (!arma::qr_econ(q, root, stacked)) throw std::runtime_error("The QR decomposition failed.");
  });
  // Fixing the signs makes R, and so the draws, a function of X'X alone.
  for (arma::uword i = 0; i < root.n_rows; ++i) root.row(i) *= root(i, i) < 0 ? -1 : 1;
  return root;
}

// x %*% basis, interruptible, and without the copies that R would make.
// [[Rcpp::export(rng = false)]]
Rcpp::RObject cpp_product(const arma::mat& x, const arma::mat& basis) {
  Rcpp::RObject result = allocate(REALSXP, static_cast<std::size_t>(x.n_rows) * basis.n_cols);
  result.attr("dim") = Rcpp::Dimension(x.n_rows, basis.n_cols);
  arma::mat product = view(result);
  over_blocks(x, [&](const arma::span& rows) { product.rows(rows) = x.rows(rows) * basis; });
  return result;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_separation(const arma::mat& x, const arma::vec& successes,
                                   const arma::vec& failures, double tolerance) {
  return separating_direction(x, successes, failures, tolerance);
}

// `rescale` needs at least two trials, no offset and a prior mean of zero.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_probit(const Rcpp::List& design_list, SEXP init, bool rescale,
                      const Rcpp::List& settings_list) {
  const Settings settings(settings_list);
  const Run& run = settings.run;
  const Design design(design_list);
  const arma::uword p = design.x.n_cols;
  const Starts starts(init);
  const Laplace laplace = starts.given() ? Laplace{} : approximate(design);
  const Trials trials(design);
  const Draws draws(p, run.rows());

  for_each_group(settings, trials.rows, [&](std::size_t group, const Crew& crew) {
    arma::mat start;
    if (starts.given()) {
      start = arma::mat(starts.of_group(run, group).data(), p, run.k());
    } else {
      start = laplace.root * dispersed_normals(settings, group, p);
      start.each_col() += laplace.mode;
    }
    ProbitChains chains(design, trials, settings, group, crew, start, rescale);
    run_forward(run, group, chains, crew.worker, [&](std::size_t j, std::size_t row) {
      record(draws.columns, row, chains.state(j));
    });
  });
  design.to_coefficients(draws.columns, run.rows());
  return Rcpp::List::create(Rcpp::Named("variables") = draws.list);
}
