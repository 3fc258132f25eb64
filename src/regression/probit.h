// Albert and Chib's (1993) sampler on coupled variates: Craiu and Meng (2005), section 2.5.
#pragma once

#include "design.h"

#include <antithetic/forward.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/aligned.h"
#include "row_sums.h"

namespace antithetic {

// One row for each trial, negated for a failure, laid out in chunks for the sweep.
struct Trials {
  explicit Trials(const Design& design)
      : rows(static_cast<std::size_t>(arma::accu(design.successes) + arma::accu(design.failures))),
        p(design.x.n_cols),
        has_offset(!design.offset.is_empty()),
        x((rows + chunk_rows) * p),
        offset(has_offset ? rows + chunk_rows : 0) {
    std::size_t row = 0;
    for (arma::uword i = 0; i < design.x.n_rows; ++i) {
      const auto successes = static_cast<std::size_t>(design.successes[i]);
      const auto trials = successes + static_cast<std::size_t>(design.failures[i]);
      for (std::size_t trial = 0; trial < trials; ++trial, ++row) {
        const double sign = trial < successes ? 1 : -1;
        double* entry = x.data() + row / chunk_rows * chunk_rows * p + row % chunk_rows;
        for (arma::uword c = 0; c < p; ++c) entry[c * chunk_rows] = sign * design.x.at(i, c);
        if (has_offset) offset.data()[row] = sign * design.offset[i];
        if (row % (1U << 16U) == (1U << 16U) - 1) check_interrupt();
      }
    }
  }

  std::size_t rows, p;
  bool has_offset;
  Aligned x, offset;
};

class ProbitChains {
 public:
  ProbitChains(const Design& design, const Trials& trials, const Settings& settings,
               std::size_t group, const Crew& crew, arma::mat start, bool rescale)
      : design_(design),
        trials_(trials),
        kernels_(settings.kernels),
        coupling_(settings.run.coupling),
        address_(settings.run.address(group)),
        rescale_(rescale),
        flat_(design.precision.is_zero()),
        gamma_(std::move(start)),
        pull_(arma::size(gamma_), arma::fill::zeros),
        sums_(trials.rows, coupling_.k * (trials.p + 1), crew),
        normals_(kernels_.normals, coupling_.for_normals(), address_.with(Purpose::normal),
                 trials.p + 1),
        accept_(kernels_.uniforms, coupling_.uncoupled(), address_.with(Purpose::accept), 1) {
    for (std::size_t i = 0; i < crew.size(); ++i) {
      scratch_.emplace_back(Sweep::scratch_size(coupling_.k, trials.p));
    }
  }

  // Given the latent z = eta + e, gamma is N(gamma + shift, I) with shift = X'e + the prior's pull.
  void step(std::size_t time) {
    const std::size_t p = trials_.p;
    const double* sums = sweep(time);
    if (!flat_) pull_ = design_.precision * (design_.prior_mean - gamma_.each_col());
    normals_.seek(time);
    accept_.seek(time);
    for (arma::uword j = 0; j < gamma_.n_cols; ++j, sums += p + 1) {
      double* gamma = gamma_.colptr(j);
      const double *pull = pull_.colptr(j), *noise = normals_.chain(j);
      double residual_squares = sums[p];
      for (std::size_t c = 0; c < p; ++c) {
        const double shift = sums[c] + pull[c];
        residual_squares -= gamma[c] * pull[c] + shift * shift;
        gamma[c] += shift;
      }
      // van Dyk and Meng (2001): with gamma integrated out, z's scale has an exact conditional.
      const double scale =
          rescale_ && residual_squares > 0 ? std::sqrt(chi_squared(j, time) / residual_squares) : 1;
      for (std::size_t c = 0; c < p; ++c) gamma[c] = scale * gamma[c] + noise[c];
      if (!std::isfinite(residual_squares)) {
        throw std::runtime_error(
            "The linear predictor overflowed. Check `init`, the offset and `prior_mean`.");
      }
    }
  }

  const double* state(std::size_t j) const { return gamma_.colptr(j); }

 private:
  const double* sweep(std::size_t time) {
    return sums_.total([&](std::size_t slice, double* sums, std::size_t thread) {
      const std::size_t first = slice * slice_rows;
      Stream stream(address_.at(slice, time));
      kernels_.probit_sweep(coupling_, stream,
                            {trials_.x.data() + first * trials_.p,
                             trials_.has_offset ? trials_.offset.data() + first : nullptr,
                             std::min(slice_rows, trials_.rows - first), trials_.p, gamma_.memptr(),
                             sums, scratch_[thread].data()});
    });
  }

  // One degree of freedom for each trial, by Marsaglia and Tsang's (2000) method. Its first
  // proposal rises with a coupled normal and is nearly always accepted.
  double chi_squared(std::size_t j, std::size_t time) const {
    const double d = static_cast<double>(trials_.rows) / 2 - 1.0 / 3, c = 1 / std::sqrt(9 * d);
    const auto propose = [&](double z, double u) {
      const double root = 1 + c * z, v = root * root * root;
      const bool accepted = v > 0 && (u < 1 - 0.0331 * z * z * z * z ||
                                      std::log(u) < z * z / 2 + d * (1 - v + std::log(v)));
      return accepted ? 2 * d * v : 0;
    };
    double value = propose(normals_.chain(j)[trials_.p], *accept_.chain(j));
    if (value > 0) return value;
    ScalarStream retries(address_.with(Purpose::retry).at(j, time));
    while (value == 0) {
      const double z = normal_quantile(retries.uniform());
      value = propose(z, retries.uniform());
    }
    return value;
  }

  const Design& design_;
  const Trials& trials_;
  const Kernels& kernels_;
  Coupling coupling_;
  Address address_;
  bool rescale_, flat_;
  arma::mat gamma_, pull_;  // one column for each chain
  RowSums sums_;
  Feed normals_, accept_;
  std::vector<Aligned> scratch_;
};

}  // namespace antithetic
