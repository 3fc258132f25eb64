// What the drivers ask of a model or a density, and the adaptors that supply it from a plain class.
// Users' files include this header, so it keeps to C++11, which sourceCpp() may choose.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

namespace antithetic {

// States that are handled together, stored one after another.
struct Batch {
  static constexpr std::size_t every_row = SIZE_MAX;
  double* x = nullptr;
  std::size_t size = 0;
  std::size_t row = every_row;  // the state being worked on, for error messages
};

class Model {
 public:
  virtual ~Model() = default;
  virtual std::size_t n_state() const = 0;
  virtual std::size_t n_unif() const = 0;
  virtual std::unique_ptr<Model> clone() const = 0;  // one for each thread
  // Replaces state i by update(state i, u[i]).
  virtual void advance(Batch& states, const double* const* u, std::int64_t time) = 0;
};

class Density {
 public:
  virtual ~Density() = default;
  virtual std::size_t n_state() const = 0;
  virtual std::unique_ptr<Density> clone() const = 0;
  // Writes the gradients and the log densities; either may be null, and is then skipped.
  virtual void evaluate(Batch& states, double* gradient, double* log_density) = 0;
};

namespace detail {

template <template <class> class Call, class T, class = void>
struct Has : std::false_type {};
template <template <class> class Call, class T>
struct Has<Call, T, decltype(void(std::declval<Call<T>*>()))> : std::true_type {};

template <class T>
using NState = decltype(static_cast<std::size_t>(std::declval<const T&>().n_state()));
template <class T>
using NUnif = decltype(static_cast<std::size_t>(std::declval<const T&>().n_unif()));
// The update must return void: one that returned the new state would never move the chain.
template <class T, class... Time>
using VoidUpdate = typename std::enable_if<std::is_void<decltype(std::declval<T&>().update(
    std::declval<double*>(), std::declval<const double*>(), std::declval<Time>()...))>::value>::
    type;
template <class T>
using Update = VoidUpdate<T>;
template <class T>
using TimedUpdate = VoidUpdate<T, std::int64_t>;
template <class T>
using LogDensity =
    decltype(static_cast<double>(std::declval<T&>().log_density(std::declval<const double*>())));
template <class T>
using Gradient = decltype(void(
    std::declval<T&>().gradient(std::declval<const double*>(), std::declval<double*>())));

}  // namespace detail

template <class T>
class CompiledModel final : public Model {
  static_assert(detail::Has<detail::NState, T>::value,
                "antithetic: a model needs the public method `std::size_t n_state() const`");
  static_assert(detail::Has<detail::NUnif, T>::value,
                "antithetic: a model needs the public method `std::size_t n_unif() const`");
  static_assert(detail::Has<detail::Update, T>::value || detail::Has<detail::TimedUpdate, T>::value,
                "antithetic: a model needs the public method "
                "`void update(double* x, const double* u)`");
  static_assert(std::is_copy_constructible<T>::value,
                "antithetic: a model must be copyable, as each thread gets its own");

 public:
  explicit CompiledModel(T model) : model_(std::move(model)) {}
  std::size_t n_state() const override { return static_cast<std::size_t>(model_.n_state()); }
  std::size_t n_unif() const override { return static_cast<std::size_t>(model_.n_unif()); }
  std::unique_ptr<Model> clone() const override {
    return std::unique_ptr<Model>(new CompiledModel(model_));
  }

  void advance(Batch& states, const double* const* u, std::int64_t time) override {
    const std::size_t length = n_state();
    for (std::size_t i = 0; i < states.size; ++i) {
      states.row = i;
      update(states.x + i * length, u[i], time, detail::Has<detail::TimedUpdate, T>{});
    }
  }

 private:
  void update(double* x, const double* u, std::int64_t t, std::true_type /*timed*/) {
    model_.update(x, u, t);
  }
  void update(double* x, const double* u, std::int64_t /*t*/, std::false_type /*timed*/) {
    model_.update(x, u);
  }
  T model_;
};

template <class T>
class CompiledDensity final : public Density {
  static_assert(detail::Has<detail::NState, T>::value,
                "antithetic: a density needs the public method `std::size_t n_state() const`");
  static_assert(detail::Has<detail::LogDensity, T>::value,
                "antithetic: a density needs the public method "
                "`double log_density(const double* x)`");
  static_assert(detail::Has<detail::Gradient, T>::value,
                "antithetic: a density needs the public method "
                "`void gradient(const double* x, double* out)`");
  static_assert(std::is_copy_constructible<T>::value,
                "antithetic: a density must be copyable, as each thread gets its own");

 public:
  explicit CompiledDensity(T density) : density_(std::move(density)) {}
  std::size_t n_state() const override { return static_cast<std::size_t>(density_.n_state()); }
  std::unique_ptr<Density> clone() const override {
    return std::unique_ptr<Density>(new CompiledDensity(density_));
  }

  void evaluate(Batch& states, double* gradient, double* log_density) override {
    const std::size_t length = n_state();
    for (std::size_t i = 0; i < states.size; ++i) {
      states.row = i;
      const double* x = states.x + i * length;
      if (gradient != nullptr) density_.gradient(x, gradient + i * length);
      if (log_density != nullptr) log_density[i] = density_.log_density(x);
    }
  }

 private:
  T density_;
};

}  // namespace antithetic
