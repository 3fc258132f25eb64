// From the sampler's coordinates z to the group effects u, and the gradient's way back.
//
// A level's effects are u = root w, with w standard normal in the prior. The approximation says
// that the data add the precision H and the pull r, both divided by a noise factor. Then w has
// precision P = I + root'H root / noise = C C', and w = C'^-1 (C^-1 root'r / noise + z).
// The log density gains -w'w / 2 from the prior and -log det C from the Jacobian.
#pragma once

#include <antithetic/lanes_math.h>

#include "inverse_sqrt.h"
#include "kernels.h"

namespace antithetic {

// Q is the number of effects a level, or 0 if that is known only at run time.
template <class L, std::size_t Q>
class EffectsKernel {
  using Real = typename L::Real;
  static constexpr std::size_t pack = stream_lanes;

 public:
  // An effect depends on those after it, so the last level comes first.
  static void forward(const Levels& levels, const Pulls& pulls, const Pass& pass,
                      const double* root) {
    for (std::size_t lane = 0; lane < pass.chains; lane += L::width) {
      Real storage[storage_size];
      Level at(levels, pass, root, lane, storage);
      Real value{};
      for (std::size_t j = levels.count; j-- > 0;) {
        const std::size_t first = levels.first_effect + j * at.q();
        for (std::size_t a = 0; a < at.q(); ++a) {
          L::store(pass.pulls + (first + a) * pack + lane,
                   pull(pulls, first + a, pass.coefficients + lane));
        }
        at.solve(j);
        Real determinant = L::all(1);
        for (std::size_t a = 0; a < at.q(); ++a) {
          Real u = at.root(a, 0) * at.w(0);
          for (std::size_t b = 1; b <= a; ++b) u += at.root(a, b) * at.w(b);
          L::store(pass.coefficients + (first + a) * pack + lane, u);
          value -= 0.5 * at.w(a) * at.w(a);
          determinant *= at.inverse(a, a);
        }
        if (pass.value != nullptr) value += Math<L>::log(determinant);
      }
      if (pass.value != nullptr) add(pass.value + lane, value);
    }
  }

  static void backward(const Levels& levels, const Pulls& pulls, const Pass& pass,
                       const double* root, double* by_root) {
    for (std::size_t lane = 0; lane < pass.chains; lane += L::width) {
      Real storage[storage_size];
      Level at(levels, pass, root, lane, storage);
      for (std::size_t j = 0; j < levels.count; ++j) {
        const std::size_t first = levels.first_effect + j * at.q();
        at.solve(j);
        at.differentiate(j, by_root + lane);
        for (std::size_t a = 0; a < at.q(); ++a) {
          Real by_pull = at.root(a, 0) * at.by_c(0);
          for (std::size_t b = 1; b <= a; ++b) by_pull += at.root(a, b) * at.by_c(b);
          push(pulls, first + a, at.trust * by_pull, pass.by_coefficient + lane);
        }
      }
    }
  }

 private:
  static constexpr std::size_t storage_size = Q > 0 ? 6 * Q*(Q + 1) : 1;

  static ANTITHETIC_INLINE void add(double* to, Real x) { L::store(to, L::load(to) + x); }

  static ANTITHETIC_INLINE Real pull(const Pulls& pulls, std::size_t effect,
                                     const double* coefficients) {
    const double *fixed = pulls.fixed + effect * pulls.p,
                 *beta = coefficients + pulls.first_beta * pack;
    Real sum[4] = {L::all(pulls.constant[effect])};  // several, so that none waits on the last
    for (std::size_t c = 0; c < pulls.p; ++c) sum[0] -= fixed[c] * L::load(beta + c * pack);
    std::int32_t i = pulls.start[effect];
    const std::int32_t end = pulls.start[effect + 1];
    while (i + 4 <= end) {
#pragma GCC unroll 4
      for (Real& part : sum) {
        part -= pulls.value[i] * L::load(coefficients + pulls.index[i] * pack);
        ++i;
      }
    }
    for (; i < end; ++i) sum[1] -= pulls.value[i] * L::load(coefficients + pulls.index[i] * pack);
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
  }

  // The transpose of pull().
  static ANTITHETIC_INLINE void push(const Pulls& given, std::size_t effect, Real by_pull,
                                     double* gradient) {
    const Pulls pulls = given;  // a copy, which the stores below cannot alias
    const double* fixed = pulls.fixed + effect * pulls.p;
    double* by_beta = gradient + pulls.first_beta * pack;
    for (std::size_t c = 0; c < pulls.p; ++c) add(by_beta + c * pack, -fixed[c] * by_pull);
    for (std::int32_t i = pulls.start[effect], end = pulls.start[effect + 1]; i < end; ++i) {
      add(gradient + pulls.index[i] * pack, -pulls.value[i] * by_pull);
    }
  }

  // The small matrices of one level.
  class Level {
   public:
    ANTITHETIC_INLINE Level(const Levels& levels, const Pass& pass, const double* covariance_root,
                            std::size_t lane, Real* storage)
        : levels_(levels),
          pass_(pass),
          lane_(lane),
          values_(Q > 0 ? storage : reinterpret_cast<Real*>(pass.scratch)) {
      for (std::size_t i = 0; i < q() * q(); ++i)
        values_[i] = L::load(covariance_root + i * pack + lane);
    }

    ANTITHETIC_INLINE std::size_t q() const { return Q > 0 ? Q : levels_.q; }
    ANTITHETIC_INLINE Real& root(std::size_t a, std::size_t b) { return matrix(0, a, b); }
    ANTITHETIC_INLINE Real& inverse(std::size_t a, std::size_t b) {
      return matrix(1, a, b);
    }  // of C
    ANTITHETIC_INLINE Real& w(std::size_t a) { return vector(0, a); }
    ANTITHETIC_INLINE Real& by_c(std::size_t a) { return vector(1, a); }  // c = root'r / noise

    Real trust{};  // 1 / noise

    ANTITHETIC_INLINE void solve(std::size_t j) {
      const double* shares = levels_.shares + j * (1 + pass_.n_ratios);
      Real noise = L::all(shares[0]);
      for (std::size_t s = 0; s < pass_.n_ratios; ++s)
        noise += shares[1 + s] * L::load(pass_.ratios + s * pack + lane_);
      trust = 1 / noise;
      factor(levels_.information + j * q() * q());
      for (std::size_t a = 0; a < q(); ++a) {
        c(a) = Real{};
        for (std::size_t b = a; b < q(); ++b) c(a) += root(b, a) * trust * read(pass_.pulls, j, b);
        mean(a) = Real{};
        for (std::size_t b = 0; b <= a; ++b) mean(a) += inverse(a, b) * c(b);
      }
      for (std::size_t a = 0; a < q(); ++a) {
        w(a) = Real{};
        for (std::size_t b = a; b < q(); ++b)
          w(a) += inverse(b, a) * (mean(b) + read(pass_.z, j, b));
      }
    }

    // Reverses solve(). A name `by_x` is the derivative of the log density with respect to x.
    ANTITHETIC_INLINE void differentiate(std::size_t j, double* by_root) {
      for (std::size_t a = 0; a < q(); ++a) {
        by_w(a) = -w(a);
        for (std::size_t b = a; b < q(); ++b)
          by_w(a) += root(b, a) * read(pass_.by_coefficient, j, b);
        by_z(a) = Real{};
        for (std::size_t b = 0; b <= a; ++b) by_z(a) += inverse(a, b) * by_w(b);
        L::store(pass_.by_z + (levels_.first_effect + j * q() + a) * pack + lane_, by_z(a));
      }
      Real by_log_trust{};
      for (std::size_t a = 0; a < q(); ++a) {
        by_c(a) = Real{};
        for (std::size_t b = a; b < q(); ++b) by_c(a) += inverse(b, a) * by_z(b);
        by_log_trust += by_c(a) * c(a);
      }
      differentiate_precision(j);
      for (std::size_t a = 0; a < q(); ++a) {
        for (std::size_t b = 0; b <= a; ++b) {
          Real through_precision{};
          for (std::size_t i = 0; i < q(); ++i)
            through_precision += informed(a, i) * by_precision(i, b);
          by_log_trust += through_precision * root(a, b);
          add(by_root + (a * q() + b) * pack, read(pass_.by_coefficient, j, a) * w(b) +
                                                  trust * read(pass_.pulls, j, a) * by_c(b) +
                                                  2 * through_precision);
        }
      }
      const double* shares = levels_.shares + j * (1 + pass_.n_ratios) + 1;
      for (std::size_t s = 0; s < pass_.n_ratios; ++s) {
        if (shares[s] != 0)
          add(pass_.by_ratio + s * pack + lane_, -shares[s] * trust * by_log_trust);
      }
    }

   private:
    ANTITHETIC_INLINE Real& matrix(std::size_t which, std::size_t a, std::size_t b) {
      return values_[(which * q() + a) * q() + b];
    }
    ANTITHETIC_INLINE Real& vector(std::size_t which, std::size_t a) {
      return values_[(6 * q() + which) * q() + a];
    }
    ANTITHETIC_INLINE Real& informed(std::size_t a, std::size_t b) {
      return matrix(2, a, b);
    }  // H root / noise
    ANTITHETIC_INLINE Real& lower(std::size_t a, std::size_t b) { return matrix(3, a, b); }  // C
    ANTITHETIC_INLINE Real& half_way(std::size_t a, std::size_t b) { return matrix(4, a, b); }
    ANTITHETIC_INLINE Real& by_precision(std::size_t a, std::size_t b) { return matrix(5, a, b); }
    ANTITHETIC_INLINE Real& c(std::size_t a) { return vector(2, a); }
    ANTITHETIC_INLINE Real& mean(std::size_t a) { return vector(3, a); }  // C^-1 c
    ANTITHETIC_INLINE Real& by_w(std::size_t a) { return vector(4, a); }
    ANTITHETIC_INLINE Real& by_z(std::size_t a) { return vector(5, a); }

    ANTITHETIC_INLINE Real read(const double* effects, std::size_t j, std::size_t a) const {
      return L::load(effects + (levels_.first_effect + j * q() + a) * pack + lane_);
    }

    // Cholesky's method on P, row by row, and the inverse of its factor.
    ANTITHETIC_INLINE void factor(const double* information) {
      for (std::size_t a = 0; a < q(); ++a) {
        for (std::size_t b = 0; b < q(); ++b) {
          Real sum{};
          for (std::size_t i = b; i < q(); ++i) sum += information[a * q() + i] * root(i, b);
          informed(a, b) = trust * sum;
        }
      }
      for (std::size_t a = 0; a < q(); ++a) {
        for (std::size_t b = 0; b <= a; ++b) {
          Real sum = L::all(a == b ? 1 : 0);
          for (std::size_t i = a; i < q(); ++i) sum += root(i, a) * informed(i, b);
          for (std::size_t i = 0; i < b; ++i) sum -= lower(a, i) * lower(b, i);
          if (b < a) lower(a, b) = sum * inverse(b, b);
          if (b == a) inverse(a, a) = inverse_sqrt<L>(sum);
        }
        for (std::size_t b = 0; b < a; ++b) {
          Real sum{};
          for (std::size_t i = b; i < a; ++i) sum -= lower(a, i) * inverse(i, b);
          inverse(a, b) = sum * inverse(a, a);
        }
      }
    }

    // by_P = C'^-1 S C^-1, where the symmetric S gathers the mean's part, the part of z and the
    // determinant's.
    ANTITHETIC_INLINE void differentiate_precision(std::size_t j) {
      for (std::size_t a = 0; a < q(); ++a) {
        for (std::size_t b = 0; b < q(); ++b) {
          half_way(a, b) = Real{};
          for (std::size_t i = b; i < q(); ++i) {
            const std::size_t high = a > i ? a : i, low = a + i - high;
            const Real twice = read(pass_.z, j, high) * by_z(low) + mean(a) * by_z(i) +
                               mean(i) * by_z(a) + (a == i ? 1.0 : 0.0);
            half_way(a, b) -= 0.5 * twice * inverse(i, b);
          }
        }
      }
      for (std::size_t a = 0; a < q(); ++a) {
        for (std::size_t b = 0; b < q(); ++b) {
          by_precision(a, b) = Real{};
          for (std::size_t i = a; i < q(); ++i)
            by_precision(a, b) += inverse(i, a) * half_way(i, b);
        }
      }
    }

    const Levels levels_;
    const Pass pass_;
    const std::size_t lane_;
    Real* const values_;
  };
};

// One or two effects a level are the usual cases, and their loops are then unrolled.
template <class L>
void effects_forward(const Levels& levels, const Pulls& pulls, const Pass& pass,
                     const double* root) {
  if (levels.q == 1) return EffectsKernel<L, 1>::forward(levels, pulls, pass, root);
  if (levels.q == 2) return EffectsKernel<L, 2>::forward(levels, pulls, pass, root);
  EffectsKernel<L, 0>::forward(levels, pulls, pass, root);
}

template <class L>
void effects_backward(const Levels& levels, const Pulls& pulls, const Pass& pass,
                      const double* root, double* by_root) {
  if (levels.q == 1) return EffectsKernel<L, 1>::backward(levels, pulls, pass, root, by_root);
  if (levels.q == 2) return EffectsKernel<L, 2>::backward(levels, pulls, pass, root, by_root);
  EffectsKernel<L, 0>::backward(levels, pulls, pass, root, by_root);
}

// The prior's share of a coefficient's precision is fixed. The rest falls as the noise grows.
template <class L>
void fixed_scales(const FixedScales& f) {
  using Real = typename L::Real;
  for (std::size_t c = 0; c < f.p; ++c) {
    const double* shares = f.shares + c * (1 + f.n_ratios);
    for (std::size_t lane = 0; lane < stream_lanes; lane += L::width) {
      Real noise = L::all(shares[0]);
      for (std::size_t s = 0; s < f.n_ratios; ++s)
        noise += shares[1 + s] * L::load(f.ratios + s * stream_lanes + lane);
      const Real trust = 1 / noise, from_data = (1 - f.prior_share[c]) * trust;
      const Real scale = inverse_sqrt<L>(f.prior_share[c] + from_data);
      L::store(f.scale + c * stream_lanes + lane, scale);
      L::store(f.log_scale_slope + c * stream_lanes + lane,
               0.5 * scale * scale * from_data * trust);
      if (f.value != nullptr)
        L::store(f.value + lane, L::load(f.value + lane) + Math<L>::log(scale));
    }
  }
}

}  // namespace antithetic
