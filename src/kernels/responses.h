// Each family's log-likelihood and slopes, over the rows of one tile.
#pragma once

#include "families.h"
#include "kernels.h"

namespace antithetic {

template <class L>
class ResponseKernel {
  using Real = typename L::Real;
  using All = families::All<L>;
  static constexpr std::size_t pack = stream_lanes;

 public:
  // The chains from `lane` on. Each predictor's values lie `stride` after the last one's.
  struct Tile {
    std::size_t lane, stride;
    double* eta;
  };

  // Replaces the linear predictors by the log-likelihood's slopes.
  static void respond(const Responses& responses, const Likelihood& likelihood, const Tile& tile) {
    registry(All{})[responses.family].respond(responses, likelihood, tile);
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
    void (*respond)(const Responses&, const Likelihood&, const Tile&);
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

  template <class Law, bool with_value>
  static ANTITHETIC_INLINE void of_one_predictor(const double* y, const double* weight,
                                                 std::size_t used, const Likelihood& likelihood,
                                                 std::size_t lane, double* eta) {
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

  // Most second predictors are constant, or change seldom. What depends on one alone is then kept.
  template <class Law>
  static ANTITHETIC_INLINE void of_several_predictors(const Responses& rows,
                                                      const Likelihood& likelihood,
                                                      const Tile& tile) {
    const bool varies = Law::has_dispersion && rows.dispersion_power != 0;
    double *eta = tile.eta, *second = eta + tile.stride;
    double* spread = Law::has_second ? second + tile.stride : second;
    families::Dispersion<L> phi = dispersion(likelihood, tile.lane);
    Real value{}, by_log_dispersion{}, last = L::load(second);
    [[maybe_unused]] auto known = second_of<Law>(last);
    for (std::size_t i = 0; i < rows.count; ++i) {
      const double weight = rows.weight != nullptr ? rows.weight[i] : 1;
      if (varies) {
        phi.value =
            families::FamilyMath<L>::exp(rows.dispersion_power * L::load(spread + i * pack));
        phi.inverse = 1 / phi.value;
      }
      families::Term<L> term{};
      if constexpr (Law::has_second) {
        const Real now = L::load(second + i * pack);
        if (L::any_above(L::abs(now - last), 0)) known = Law::second(now);
        last = now;
        const families::JointTerm<L> joint =
            Law::term(rows.y[i], L::load(eta + i * pack), phi, known);
        L::store(second + i * pack, weight * joint.by_second);
        term = joint.term;
      } else {
        term = Law::term(rows.y[i], L::load(eta + i * pack), phi);
      }
      L::store(eta + i * pack, weight * term.slope);
      if (Law::has_factor && likelihood.value != nullptr) term.linear += Math<L>::log(term.factor);
      value += weight * term.linear;
      if (!varies) {
        by_log_dispersion += weight * term.by_log_dispersion;
      } else if constexpr (Law::has_dispersion) {
        const double count = rows.normaliser_count[i];
        families::Normaliser<L> own{};
        if (count != 0) own = Law::normaliser(rows.normaliser_value[i], phi);
        value += count * own.value;
        L::store(spread + i * pack, rows.dispersion_power * (weight * term.by_log_dispersion +
                                                             count * own.by_log_dispersion));
      }
    }
    if (likelihood.value != nullptr) add(likelihood.value + tile.lane, value);
    add(likelihood.by_log_dispersion + tile.lane, by_log_dispersion);
  }

  template <class Law>
  static ANTITHETIC_INLINE auto second_of(Real eta) {
    if constexpr (Law::has_second) {
      return Law::second(eta);
    } else {
      return false;
    }
  }

  template <class Law>
  static void respond_as(const Responses& rows, const Likelihood& likelihood, const Tile& tile) {
    if constexpr (Law::has_second || Law::has_dispersion) {
      if (Law::has_second || rows.dispersion_power != 0) {
        return of_several_predictors<Law>(rows, likelihood, tile);
      }
    }
    if constexpr (!Law::has_second) {
      if (likelihood.value != nullptr) {
        return of_one_predictor<Law, true>(rows.y, rows.weight, rows.count, likelihood, tile.lane,
                                           tile.eta);
      }
      of_one_predictor<Law, false>(rows.y, rows.weight, rows.count, likelihood, tile.lane,
                                   tile.eta);
    }
  }
};

}  // namespace antithetic
