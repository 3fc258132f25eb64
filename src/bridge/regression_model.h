// Reads the list that posterior_model() builds in R. Indices there start at 0.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "priors/laws.h"
#include "regression/model.h"
#include "settings.h"

namespace antithetic {

// Typed access to the elements of an R list, by name.
class Fields {
 public:
  explicit Fields(SEXP list) : list_(list) {}

  SEXP operator[](const char* name) const { return list_[name]; }
  double number(const char* name) const { return Rf_asReal((*this)[name]); }
  std::string text(const char* name) const { return Rcpp::as<std::string>((*this)[name]); }
  std::size_t size(const char* name) const { return as_size((*this)[name]); }
  std::vector<double> doubles(const char* name) const {
    return Rcpp::as<std::vector<double>>((*this)[name]);
  }
  std::vector<std::int32_t> integers(const char* name) const {
    return Rcpp::as<std::vector<std::int32_t>>((*this)[name]);
  }
  std::vector<Fields> lists(const char* name) const {
    std::vector<Fields> all;
    SEXP list = (*this)[name];
    for (R_xlen_t i = 0; i < Rf_xlength(list); ++i) all.emplace_back(VECTOR_ELT(list, i));
    return all;
  }

 private:
  Rcpp::List list_;
};

// Some rows of a matrix with `n` rows, in the kernel's bands. The last band is filled with zeros.
template <class T>
std::vector<T> banded(const T* matrix, std::size_t n, std::size_t columns, const std::int32_t* rows,
                      std::size_t count, T filler = 0) {
  std::vector<T> bands((count + band_rows - 1) / band_rows * band_rows * columns, filler);
  for (std::size_t c = 0; c < columns; ++c) {
    for (std::size_t i = 0; i < count; ++i) {
      bands[(i / band_rows * columns + c) * band_rows + i % band_rows] = matrix[c * n + rows[i]];
    }
  }
  return bands;
}

// Reads the `chosen` rows of one part, numbered within that part. In the part's `x` and `offset`,
// each predictor's rows follow the last one's. The rows that pad the last band read the effect
// `spare`.
inline RowRun read_run(const Fields& rows, const std::vector<Fields>& predictors,
                       const LikelihoodPart& part, const std::vector<std::int32_t>& chosen,
                       std::int32_t spare) {
  const std::size_t n = Rf_xlength(rows["y"]), stacked = n * predictors.size();
  RowRun run;
  run.count = chosen.size();
  const auto read = [&](SEXP matrix) {
    return banded(REAL(matrix), n, Rf_xlength(matrix) / n, chosen.data(), run.count);
  };
  run.y = read(rows["y"]);
  run.weight = read(rows["weight"]);
  if (part.dispersion_power != 0) {
    run.normaliser_value = read(rows["normaliser_values"]);
    run.normaliser_count = read(rows["normaliser_counts"]);
  }
  for (std::size_t k = 0; k < predictors.size(); ++k) {
    const PredictorShape& shape = part.predictors[k];
    const double* x = REAL(rows["x"]) + (shape.p > 0 ? shape.first_column * stacked + k * n : 0);
    run.predictors.push_back(
        {banded(REAL(rows["offset"]) + k * n, n, 1, chosen.data(), run.count),
         banded(x, stacked, shape.p, chosen.data(), run.count), read(predictors[k]["z"]),
         banded(INTEGER(predictors[k]["effect"]), n, shape.z_intercepts + shape.z_slopes,
                chosen.data(), run.count, spare)});
  }
  return run;
}

inline LikelihoodPart read_part(const Fields& rows, const Kernels& kernels) {
  LikelihoodPart part;
  part.family = kernels.regression.family(rows.text("kernel"));
  part.dispersion = rows.size("dispersion");
  part.dispersion_power = rows.number("dispersion_power");
  for (const Fields& predictor : rows.lists("picks")) {
    part.predictors.push_back({predictor.size("first_column"), predictor.size("p"),
                               predictor.size("n_intercepts"), predictor.size("n_slopes")});
  }
  if (part.dispersion_power == 0) {
    part.normaliser_values = rows.doubles("normaliser_values");
    part.normaliser_counts = rows.doubles("normaliser_counts");
  }
  return part;
}

// The layout numbers the rows of all parts, one part after another.
inline void read_rows(const std::vector<Fields>& parts, const Fields& layout,
                      RegressionModel& model) {
  const std::vector<std::int32_t> order = layout.integers("order");
  const std::vector<std::int32_t> row_ends = layout.integers("row_ends");
  const std::vector<std::int32_t> level_ends = layout.integers("level_ends");
  for (std::size_t b = 0; b < row_ends.size(); ++b) {
    RowBlock& block = model.blocks.emplace_back();
    block.first_level = b > 0 ? level_ends[b - 1] : 0;
    block.n_levels = level_ends[b] - block.first_level;
    // A spare row must not read an effect that another thread is writing.
    const std::size_t spare = model.n_owned > 0 ? block.first_level * model.factors[0].q : 0;
    std::int32_t first = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const std::int32_t end = first + Rf_length(parts[i]["y"]);
      std::vector<std::int32_t> chosen;
      for (std::int32_t l = b > 0 ? row_ends[b - 1] : 0; l < row_ends[b]; ++l) {
        if (order[l] >= first && order[l] < end) chosen.push_back(order[l] - first);
      }
      block.runs.push_back(read_run(parts[i], parts[i].lists("picks"), model.parts[i], chosen,
                                    static_cast<std::int32_t>(spare)));
      first = end;
    }
    check_interrupt();
  }
}

// R holds each matrix transposed, so its elements arrive row by row.
inline std::vector<Basis> read_bases(const Fields& design) {
  std::vector<Basis> bases;
  for (const Fields& basis : design.lists("bases")) {
    SEXP matrix = basis["transposed"];
    bases.push_back({basis.size("q"), static_cast<std::size_t>(Rf_ncols(matrix)),
                     static_cast<std::size_t>(Rf_nrows(matrix)), basis.size("first_effect"),
                     basis.size("first_value"), basis.doubles("transposed")});
  }
  return bases;
}

inline Basis in_bands(Basis basis) {
  const std::vector<double> by_row = basis.matrix;
  for (std::size_t row = 0; row < basis.rows; ++row) {
    double* band = &basis.matrix[row / band_rows * band_rows * basis.columns + row % band_rows];
    for (std::size_t c = 0; c < basis.columns; ++c) {
      band[c * band_rows] = by_row[row * basis.columns + c];
    }
  }
  return basis;
}

inline void read_effects(const Fields& layout, const Fields& effects, RegressionModel& model) {
  for (const Fields& term : layout.lists("terms")) {
    model.terms.push_back({term.size("q"), term.size("first_scale"), term.size("first_correlation"),
                           term.size("first_root"), term.size("stride")});
  }
  for (const Fields& factor : effects.lists("factors")) {
    const std::size_t q = factor.size("q"), n_levels = factor.size("n_levels");
    model.factors.push_back({q, n_levels, model.n_effects, model.n_roots,
                             factor.doubles("information"), factor.doubles("shares")});
    model.n_effects += q * n_levels;
    model.n_roots += q * q;
  }
  model.first_beta = model.n_effects;
  for (Basis& basis : read_bases(layout)) {
    model.first_beta += basis.q * basis.rows;
    model.bases.push_back(in_bands(std::move(basis)));
  }
  model.n_owned = layout.size("n_owned");
  model.reported_effects = layout.integers("reported");
  if (model.factors.empty()) return;
  model.pull_constant = effects.doubles("constant");
  model.pull_fixed = effects.doubles("fixed");
  model.pull_value = effects.doubles("value");
  model.pull_start = effects.integers("start");
  model.pull_index = effects.integers("index");
}

inline ParameterTable read_table(const Fields& table) {
  const auto block = [&](const char* name) {
    const Fields row(table[name]);
    return Span{row.size("position"), row.size("column"), row.size("size")};
  };
  return {block("scales"), block("correlations"), block("coefficients"), block("effects")};
}

inline priors::Law read_law(const Fields& law) {
  std::vector<double> given = law.doubles("arguments");
  priors::Arguments arguments{};
  std::copy_n(given.begin(), std::min(given.size(), arguments.size()), arguments.begin());
  priors::Law read = priors::law_named(law.text("kernel"), arguments);
  read.link = priors::link_named(law.text("link"));
  read.location = law.number("location");
  read.scale = law.number("unit");
  return read;
}

inline PriorModel read_prior(const Fields& fields) {
  PriorModel prior;
  prior.pull = fields.doubles("pull");
  prior.curvature = fields.doubles("curvature");
  prior.origins = fields.doubles("origins");
  prior.combinations = fields.doubles("combinations");
  prior.combinations_transposed = fields.doubles("combinations_transposed");
  prior.eta = fields.doubles("eta");
  for (const Fields& law : fields.lists("laws")) prior.laws.push_back(read_law(law));
  for (const Fields& row : fields.lists("scales")) {
    prior.scales.push_back({row.size("scale"), row.number("power"), read_law(row)});
  }
  for (const Fields& row : fields.lists("decov")) {
    prior.decov.push_back(
        {row.size("term"), row.number("concentration"), row.number("shape"), row.number("scale")});
  }
  return prior;
}

inline RegressionModel read_regression(SEXP list, const Kernels& kernels) {
  const Fields all(list), layout(all["layout"]), fixed(all["fixed"]);
  RegressionModel model;
  model.table = read_table(Fields(all["table"]));
  model.prior = read_prior(Fields(all["prior"]));
  model.n_dispersions = all.size("n_dispersions");
  model.p = model.table.coefficients.size;
  read_effects(layout, Fields(all["effects"]), model);
  const std::vector<Fields> parts = all.lists("likelihoods");
  for (const Fields& part : parts) model.parts.push_back(read_part(part, kernels));
  read_rows(parts, layout, model);

  const Fields scales(all["scales"]);
  const std::vector<double> noise = scales.doubles("noise"), sd = scales.doubles("sd");
  const std::vector<double> resolution = scales.doubles("resolution");
  const std::vector<double> power = scales.doubles("power");
  for (std::size_t s = 0; s < sd.size(); ++s) {
    model.scales.push_back({{noise[s], resolution[s]}, sd[s] * sd[s], power[s]});
  }

  model.basis = fixed.doubles("basis");
  model.basis_transposed = fixed.doubles("basis_transposed");
  model.estimate = fixed.doubles("estimate");
  model.to_user = fixed.doubles("to_user");
  model.prior_share = fixed.doubles("prior_share");
  model.fixed_shares = fixed.doubles("shares");
  for (const std::string& link : Rcpp::as<std::vector<std::string>>(fixed["links"])) {
    model.links.push_back(priors::link_named(link));
  }
  const Fields gaps(fixed["gaps"]);
  model.gaps = {gaps.size("count"), model.p, gaps.doubles("slopes"), gaps.doubles("moves")};
  model.reports_likelihood = all.number("reports_likelihood") != 0;
  model.reports_position = all.number("reports_position") != 0;
  return model;
}

}  // namespace antithetic
