// Times each kernel, and the CPU's peak rate of arithmetic, for bench/peak.R.
//
// An operation is an addition, multiplication, fused multiply-add or division of one double. The
// counts below follow the kernels' formulas. They leave out comparisons, bit operations and loads,
// and so the whole of the random number generator.
#include <antithetic/lanes.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <memory>
#include <string>

#include "portability/examples.h"
#include "regression/posterior.h"

using namespace antithetic;

namespace {

constexpr std::size_t rows = 1024, chains = 8;

// One call of `run` does `units` units of work, each of `operations` operations.
struct Task {
  std::string name;
  double units, operations;
  std::function<void()> run;
  double least_ns = 1e300;

  void time() {
    run();  // to fill the caches
    const auto start = std::chrono::steady_clock::now();
    run();
    const std::chrono::duration<double, std::nano> ns = std::chrono::steady_clock::now() - start;
    least_ns = std::min(least_ns, ns.count() / units);
  }
};

// Twelve chains of multiply-adds in registers, which is enough to keep every unit busy.
constexpr std::size_t peak_chains = 12, peak_steps = 10000;
volatile double opaque = 0.5;

template <class Real>
ANTITHETIC_INLINE void multiply_adds() {
  const Real factor = opaque - Real{};
  Real values[peak_chains];
#pragma GCC unroll 12
  for (Real& value : values) value = opaque - Real{};
  for (std::size_t step = 0; step < peak_steps; ++step) {
#pragma GCC unroll 12
    for (Real& value : values) value = value * factor + factor;
  }
  Real total{};
#pragma GCC unroll 12
  for (const Real& value : values) total += value;
  for (std::size_t lane = 0; lane < sizeof(Real) / sizeof(double); ++lane) opaque = total[lane];
  opaque = 0.5;
}

Task peak(const std::string& path) {
  constexpr double size = peak_chains * peak_steps;
#ifdef ANTITHETIC_X86_LANES
  struct Wide {
    __attribute__((target("avx2,fma"))) static void avx2() { multiply_adds<Register<4>::Real>(); }
    __attribute__((target("avx512f"))) static void avx512() { multiply_adds<Register<8>::Real>(); }
  };
  if (path == "avx512") return {"", 8 * size, 1, Wide::avx512};
  if (path == "avx2") return {"", 4 * size, 1, Wide::avx2};
#endif
  return {"", 2 * size, 1, multiply_adds<Register<2>::Real>};
}

std::shared_ptr<Aligned> filled(std::size_t size, double spread) {
  auto values = std::make_shared<Aligned>(size);
  const Doubles numbers = Numbers().several(size, -spread, spread);
  std::copy(numbers.begin(), numbers.end(), values->data());
  return values;
}

// For a row of a chain: 2 p + 1 for the products, 1 for the uniform, 21 for Phi and 30.5 for its
// inverse.
Task sweep(const Kernels& kernels, std::size_t p) {
  const auto x = filled(rows * p, 1), beta = filled(chains * p, 0.3);
  const auto sums = filled(chains * (p + 1), 0),
             scratch = filled(Sweep::scratch_size(chains, p), 0);
  return {"Gibbs sweep (" + std::to_string(p) + " coefficients)", rows * chains,
          2 * static_cast<double>(p) + 53.5, [=, &kernels] {
            Stream stream(Address{});
            kernels.probit_sweep(
                {Method::reflected, chains, 1}, stream,
                {x->data(), nullptr, rows, p, beta->data(), sums->data(), scratch->data()});
          }};
}

// For a row of a chain: 2 p for the products, and `others` for the rest.
Task gradient(const Kernels& kernels, Worker& worker, const std::string& name, const char* family,
              double others, std::size_t p = 10, std::size_t levels = 0) {
  const Shape shape{1, rows, p, std::vector<std::size_t>(levels > 0 ? 1 : 0, 1), levels};
  const auto model = std::make_shared<RegressionModel>(example_regression(kernels, family, shape));
  const auto posterior = std::make_shared<RegressionPosterior>(*model, kernels, nullptr);
  const auto x = std::make_shared<Points>(model->dimension(), chains);
  const auto result = std::make_shared<Points>(model->dimension(), chains);
  const std::size_t size = model->dimension() * chains;
  std::copy_n(filled(size, 1)->data(), size, x->pack(0));
  posterior->work_on(worker);
  const auto columns = static_cast<double>(p);
  return {name, rows * chains, 2 * columns + 2 * columns * columns / rows + others,
          [model, posterior, x, result] { posterior->evaluate(*x, *result, nullptr); }};
}

std::vector<Task> tasks(const Kernels& kernels, Worker& worker) {
  // A mixed model adds 2 for each row, and 2 p + 74 for each level.
  constexpr double exp = 13, log = 13, logit = exp + 5, effects = 2 + (2 * 10 + 74) / 8.0;
  const auto of = [&](const char* name, const char* family, double others) {
    return gradient(kernels, worker, std::string(name) + " gradient", family, others);
  };
  constexpr std::size_t terms = 48, variables = 16, block = 512;
  const auto a = filled(block * terms, 1), b = filled(block * variables, 1);
  const auto weights = filled(terms * variables, 1), products = filled(terms * variables, 0);
  return {sweep(kernels, 10),
          sweep(kernels, 50),
          of("Gaussian", "gaussian", 4),
          of("Logit", "logit", logit),
          of("Probit", "probit", exp + 24),
          of("Cloglog", "cloglog", exp + (exp + 12) / 2),
          of("Poisson", "poisson", exp + 1),
          of("Negative binomial", "negbinomial", exp + log + 15),
          of("Gamma", "gamma", exp + 5),
          gradient(kernels, worker, "Logit gradient (50 coefficients)", "logit", logit, 50),
          gradient(kernels, worker, "Mixed logit gradient (8 rows a level)", "logit",
                   logit + effects, 10, rows / 8),
          {"Control variates: cross-products", block, terms * variables,
           [=, &kernels] {
             kernels.estimates.add_cross_products(
                 {a->data(), block, terms}, {b->data(), block, variables}, block, products->data());
           }},
          {"Control variates: corrections", block, terms * variables, [=, &kernels] {
             kernels.estimates.combine({a->data(), block, terms}, weights->data(), block,
                                       {b->data(), block, variables});
           }}};
}

}  // namespace

// The tasks take turns, and each keeps its best time, since other programs can only slow it.
int main() {
  Team team(1, [](std::uint64_t /*steps*/) {});
  const std::vector<std::string> paths = simd_paths();
  std::printf("path,kernel,operations,ns,peak\n");
  for (const std::string& path : paths) {
    if (path == "portable" && paths.size() > 1) continue;
    const Kernels kernels = kernels_for(path);
    Task most = peak(path);
    std::vector<Task> all = tasks(kernels, team.leader());
    for (int round = 0; round < 3000; ++round) {
      most.time();
      for (Task& task : all) task.time();
    }
    for (const Task& task : all) {
      std::printf("%s,%s,%g,%g,%g\n", path.c_str(), task.name.c_str(), task.operations,
                  task.least_ns, 1 / most.least_ns);
    }
  }
}
