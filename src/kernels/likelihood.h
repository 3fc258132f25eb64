// The linear predictor, log-likelihood and gradient of eight chains in one pass over the design.
// The chains lie in the lanes, so an effect's eight values are one load and no gather is needed.
// A tile of rows stays in the first-level cache through all three steps.
#pragma once

#include "families.h"
#include "kernels.h"

namespace antithetic {

template <class L>
class LikelihoodKernel {
  using Real = typename L::Real;
  using All = families::All<L>;
  static constexpr std::size_t pack = stream_lanes, tile_rows = 64;

 public:
  static void rows(const Rows& rows, const Likelihood& likelihood, const double* coefficients,
                   double* gradient) {
    alignas(64) double eta[tile_rows * pack];
    const std::size_t count = rows.responses.count;
    for (std::size_t first = 0; first < count; first += tile_rows) {
      const std::size_t used = count - first < tile_rows ? count - first : tile_rows;
      for (std::size_t lane = 0; lane < likelihood.chains; lane += L::width) {
        predict(rows, first, used, coefficients + lane, eta + lane);
        respond(rows.responses, first, used, likelihood, lane, eta + lane);
        for (std::size_t i = used; i % band_rows != 0; ++i) L::store(eta + i * pack + lane, Real{});
        project(rows, first, used, eta + lane, gradient + lane);
      }
    }
  }

  static void slopes(const Responses& responses, const Likelihood& likelihood, double* eta) {
    for (std::size_t first = 0; first < responses.count; first += tile_rows) {
      const std::size_t left = responses.count - first;
      for (std::size_t lane = 0; lane < likelihood.chains; lane += L::width) {
        respond(responses, first, left < tile_rows ? left : tile_rows, likelihood, lane,
                eta + first * pack + lane);
      }
    }
  }

  static void normaliser(const Responses& table, const Likelihood& likelihood) {
    registry(All{})[table.family].normaliser(table, likelihood);
  }

  static int family_index(const char* name) {
    const Entry* entries = registry(All{});
    for (int i = 0; entries[i].name != nullptr; ++i) {
      if (std::strcmp(entries[i].name, name) == 0) return i;
    }
    return -1;
  }

 private:
  struct Entry {
    const char* name;
    void (*respond)(const Responses&, std::size_t, std::size_t, const Likelihood&, std::size_t,
                    double*);
    void (*normaliser)(const Responses&, const Likelihood&);
  };

  template <class... Laws>
  static const Entry* registry(families::List<Laws...> /*all*/) {
    static constexpr Entry entries[] = {{Laws::name, respond_as<Laws>, normaliser_as<Laws>}..., {}};
    return entries;
  }

  template <class Law>
  static void normaliser_as(const Responses& table, const Likelihood& likelihood) {
    if constexpr (Law::has_dispersion) {
      for (std::size_t lane = 0; lane < likelihood.chains; lane += L::width) {
        const families::Dispersion<L> phi = dispersion(likelihood, lane);
        Real value{}, slope{};
        for (std::size_t i = 0; i < table.count; ++i) {
          const families::Normaliser<L> term = Law::normaliser(table.y[i], phi);
          value += table.weight[i] * term.value;
          slope += table.weight[i] * term.by_log_dispersion;
        }
        if (likelihood.value != nullptr) add(likelihood.value + lane, value);
        add(likelihood.by_log_dispersion + lane, slope);
      }
    }
  }

  static ANTITHETIC_INLINE void add(double* to, Real x) { L::store(to, L::load(to) + x); }

  static ANTITHETIC_INLINE families::Dispersion<L> dispersion(const Likelihood& likelihood,
                                                              std::size_t lane) {
    const Real phi = L::load(likelihood.dispersion + lane);
    return {phi, 1 / phi};
  }

  static ANTITHETIC_INLINE void predict(const Rows& rows, std::size_t first, std::size_t used,
                                        const double* coefficients, double* eta) {
    const std::size_t p = rows.p, intercepts = rows.z_intercepts, slopes = rows.z_slopes;
    const double* beta = coefficients + rows.n_effects * pack;
    const double *x = rows.x + first * p, *z = rows.z + first * slopes;
    const std::int32_t* effect = rows.effect + first * (intercepts + slopes);
    for (std::size_t band = 0; band < used; band += band_rows) {
      Real sum[band_rows] = {};
      if (rows.offset != nullptr) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) sum[i] = L::all(rows.offset[first + band + i]);
      }
      for (std::size_t c = 0; c < p; ++c, x += band_rows) {
        const Real coefficient = L::load(beta + c * pack);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) sum[i] += x[i] * coefficient;
      }
      for (std::size_t c = 0; c < intercepts; ++c, effect += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i)
          sum[i] += L::load(coefficients + effect[i] * pack);
      }
      for (std::size_t c = 0; c < slopes; ++c, effect += band_rows, z += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i)
          sum[i] += z[i] * L::load(coefficients + effect[i] * pack);
      }
#pragma GCC unroll 8
      for (std::size_t i = 0; i < band_rows; ++i) L::store(eta + (band + i) * pack, sum[i]);
    }
  }

  // The transpose of predict().
  static ANTITHETIC_INLINE void project(const Rows& rows, std::size_t first, std::size_t used,
                                        const double* residuals, double* gradient) {
    const std::size_t p = rows.p, intercepts = rows.z_intercepts, slopes = rows.z_slopes;
    double* by_beta = gradient + rows.n_effects * pack;
    const double *x = rows.x + first * p, *z = rows.z + first * slopes;
    const std::int32_t* effect = rows.effect + first * (intercepts + slopes);
    for (std::size_t band = 0; band < used; band += band_rows) {
      Real r[band_rows];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < band_rows; ++i) r[i] = L::load(residuals + (band + i) * pack);
      for (std::size_t c = 0; c < p; ++c, x += band_rows) {
        Real sum = x[0] * r[0];
#pragma GCC unroll 8
        for (std::size_t i = 1; i < band_rows; ++i) sum += x[i] * r[i];
        add(by_beta + c * pack, sum);
      }
      for (std::size_t c = 0; c < intercepts; ++c, effect += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) add(gradient + effect[i] * pack, r[i]);
      }
      for (std::size_t c = 0; c < slopes; ++c, effect += band_rows, z += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) add(gradient + effect[i] * pack, z[i] * r[i]);
      }
    }
  }

  // Replaces a tile's linear predictors by the log-likelihood's slopes.
  template <class Law, bool with_value>
  static ANTITHETIC_INLINE void respond_as(const double* y, const double* weight, std::size_t used,
                                           const Likelihood& likelihood, std::size_t lane,
                                           double* eta) {
    families::Dispersion<L> phi{};
    if constexpr (Law::has_dispersion) phi = dispersion(likelihood, lane);
    Real value{}, by_log_dispersion{}, product = L::all(1);
    for (std::size_t i = 0; i < used; ++i) {
      families::Term<L> term = Law::term(y[i], L::load(eta + i * pack), phi);
      if (weight != nullptr) {
        if constexpr (with_value && Law::has_factor) term.linear += Math<L>::log(term.factor);
        term = {weight[i] * term.slope, weight[i] * term.linear, L::all(1),
                weight[i] * term.by_log_dispersion};
      }
      L::store(eta + i * pack, term.slope);
      value += term.linear;
      product *= term.factor;
      by_log_dispersion += term.by_log_dispersion;
    }
    if constexpr (with_value && Law::has_factor) value += Math<L>::log(product);
    if constexpr (with_value) add(likelihood.value + lane, value);
    if constexpr (Law::has_dispersion) add(likelihood.by_log_dispersion + lane, by_log_dispersion);
  }

  template <class Law>
  static void respond_as(const Responses& responses, std::size_t first, std::size_t used,
                         const Likelihood& likelihood, std::size_t lane, double* eta) {
    const double* y = responses.y + first;
    const double* weight = responses.weight != nullptr ? responses.weight + first : nullptr;
    if (likelihood.value != nullptr)
      return respond_as<Law, true>(y, weight, used, likelihood, lane, eta);
    respond_as<Law, false>(y, weight, used, likelihood, lane, eta);
  }

  static void respond(const Responses& responses, std::size_t first, std::size_t used,
                      const Likelihood& likelihood, std::size_t lane, double* eta) {
    registry(All{})[responses.family].respond(responses, first, used, likelihood, lane, eta);
  }
};

}  // namespace antithetic
