// Runs the parts of the package that are free of R, on each instruction set that the CPU has.
// Each line of output is an instruction set, the name of a result, and that result's numbers.
#include <antithetic/cftp.h>
#include <antithetic/forward.h>

#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

#include "estimates/summary.h"
#include "examples.h"
#include "hmc/group.h"
#include "leading/lattice.h"
#include "models/ising.h"
#include "models/slice.h"
#include "regression/posterior.h"
#include "variates/column.h"

using namespace antithetic;

namespace {

struct Table {
  Table(std::size_t n_columns, std::size_t rows) : values(n_columns * rows) {
    for (std::size_t j = 0; j < n_columns; ++j) columns.push_back(&values[j * rows]);
  }
  std::vector<const double*> read() const { return {columns.begin(), columns.end()}; }
  Doubles values;
  Columns columns;
};

void never_stop(std::uint64_t /*steps*/) {}

Run example_run(Method method, std::size_t k, std::size_t iter, std::size_t groups = 1) {
  Run run;
  run.key = 0x123456789ABCDU;  // more than 32 bits
  run.coupling = {method, k, method == Method::ilhs ? 2U : 1U};
  run.warmup = 20;
  run.iter = iter;
  run.groups = groups;
  return run;
}

class Checks {
 public:
  explicit Checks(const std::string& path) : path_(path), kernels_(kernels_for(path)) {}

  void variates() const {
    for (const Method method : {Method::ilhs, Method::reflected, Method::displacement,
                                Method::normal, Method::independent}) {
      for (const std::size_t k : {3, 8, 20}) {
        const Run run = example_run(method, k, 1);
        Stream stream(run.address(0));
        Doubles values(16 * k), scratch(run.coupling.scratch_size());
        kernels_.uniforms(run.coupling, stream, {values.data(), 16, scratch.data()});
        print("uniforms", values);
        kernels_.normals(run.coupling, stream, {values.data(), 16, scratch.data()});
        print("normals", values);
      }
    }
    Doubles x = Numbers().several(64, -37, 4);
    kernels_.normal_cdf(x.data(), x.size());
    kernels_.normal_quantile(x.data(), x.size());
    print("normal-tails", x);
  }

  // What serves R's generator and the stand-ins: one chain's share of a coupling.
  void columns() const {
    normals_from = kernels_.normal_quantile;
    for (const std::size_t k : {7, 64, 600}) {
      const leading::Lattice lattice(k);
      // Generators can tie, and rounding then picks one. So only the margins are compared.
      Doubles filled(k);
      for (std::size_t i = 0; i < k; ++i) ++filled[lattice.stratum(i, lattice.size() - 1, 3)];
      print("lattice", filled);
    }
    for (const Method method : {Method::ilhs, Method::lhs, Method::reflected, Method::displacement,
                                Method::normal, Method::independent}) {
      for (const std::size_t k : {3, 8, 70}) {
        const Run run = example_run(method, k, 1);
        Doubles values(80);
        Column(run.coupling, k / 2).read(run.key, values.data(), values.size());
        print("column", values);
        print("mirrored", {MirroredColumn(run.coupling, 1).at(word_at(run.key, k))});
      }
    }
  }

  void forward() const {
    for (const Method method : {Method::ilhs, Method::sorted}) {
      const Run run = example_run(method, 8, 50, 4);
      const Sorting sorting{[](const double* x, double* keys) { std::copy_n(x, 8, keys); },
                            lattice_multipliers(8, 2)};
      const Table draws(1, run.rows());
      Team(2, never_stop).for_each(run.groups, [&](std::size_t group, Worker& worker) {
        CompiledModel<Slice> model({});
        ModelChains chains(model, run, group, Doubles(8, 1), kernels_.uniforms, sorting);
        run_forward(run, group, chains, worker, [&](std::size_t j, std::size_t row) {
          record(draws.columns, row, chains.state(j));
        });
      });
      print("forward", draws.values);
    }
  }

  void from_the_past() const {
    const Run run = example_run(Method::ilhs, 4, 20);
    CompiledModel<Ising> model({{0, 1, 3, 4}, {1, 0, 2, 1}, Doubles(4, 0.6), {0.1, 0, -0.2}});
    const Table draws(3, run.rows());
    std::vector<int> depths(run.rows());
    const CftpProblem problem{Doubles(3, -1), Doubles(3, 1), 1024, draws.columns, depths.data()};
    ModelPaths paths(model, run.coupling, kernels_.uniforms);
    Team team(1, never_stop);
    Cftp(paths, run, problem, team.leader()).draw(0, 0, run.iter);
    print("from-the-past", draws.values);
    print("from-the-past", {depths.begin(), depths.end()});
  }

  // The offsets reach far into both tails.
  void probit_sweep() const {
    constexpr std::size_t rows = 1003;
    for (const std::size_t k : {8, 5}) {
      const std::size_t p = k - 1;
      Numbers numbers;
      const Doubles x = numbers.several(1024 * p, -1, 1), offset = numbers.several(1024, -9, 9);
      const Doubles beta = numbers.several(k * p, -1, 1);
      Doubles sums(k * (p + 1)), scratch(Sweep::scratch_size(k, p));
      Stream stream(Address{});
      kernels_.probit_sweep(
          {Method::reflected, k, 1}, stream,
          {x.data(), offset.data(), rows, p, beta.data(), sums.data(), scratch.data()});
      print("probit-sweep", sums);
    }
  }

  // Every family, with and without group terms, on two threads.
  void regressions() const {
    Team team(2, never_stop);
    for (const char* family :
         {"gaussian", "logit", "probit", "cloglog", "poisson", "negbinomial", "gamma", "beta",
          "student", "skew_normal", "cumulative_logit", "cumulative_probit",
          "zero_inflated_poisson", "zero_inflated_negbinomial", "hurdle_poisson",
          "hurdle_negbinomial"}) {
      for (const Shape& shape : {Shape{2, 75, 5, {}, 0}, Shape{2, 75, 5, {1, 2, 3}, 7},
                                 Shape{2, 75, 5, {1, 2}, 11, true}}) {
        const RegressionModel model = example_regression(kernels_, family, shape);
        RegressionPosterior posterior(model, kernels_, &team);
        const std::size_t size = model.dimension() * pack_size;
        Points x(model.dimension(), pack_size), gradient(model.dimension(), pack_size);
        const Doubles values = Numbers().several(size, -2, 2);
        std::copy(values.begin(), values.end(), x.pack(0));
        Doubles log_density(pack_size);
        for (double* wanted : {log_density.data(), static_cast<double*>(nullptr)}) {
          posterior.evaluate(x, gradient, wanted);
          print("regression-gradients", {gradient.pack(0), gradient.pack(0) + size});
        }
        print("regression-densities", log_density);
      }
    }
  }

  // The kernel that only a regression's set-up uses.
  void set_up() const {
    Doubles eta = Numbers().several(8 * pack_size, -30, 30), unused(pack_size, 1);
    const Doubles signs = {1, -1, 1, 1, -1, 1, -1, -1};
    kernels_.regression.slopes(
        {kernels_.regression.family("probit"), signs.size(), signs.data(), nullptr},
        {pack_size, unused.data(), nullptr, unused.data()}, eta.data());
    print("set-up", eta);
  }

  // A logit from its start to its summary.
  void hamiltonian(const Shape& shape) const {
    const RegressionModel model = example_regression(kernels_, "logit", shape);
    RegressionPosterior posterior(model, kernels_, nullptr);
    const Run run = example_run(Method::normal, 8, 400);
    const std::size_t d = model.dimension(), dense = posterior.n_scores();
    const Doubles direction(d, 1 / std::sqrt(d));
    const Metric metric({Doubles(d), identity(dense), Doubles(d - dense, 1), direction, {1.2}});
    Group group(posterior, {}, metric, {0.2, 1, 1.3, false, 3}, run, 0, kernels_, Slices());
    const Table draws(posterior.n_variables(), run.rows());
    const Table positions(dense, run.rows()), scores(dense, run.rows());
    std::vector<int> divergent(run.rows());
    Team team(1, never_stop);
    group.chains.work_on(team.leader());
    group.chains.start_at(Numbers().several(d * run.k(), -1, 1));
    for (std::size_t time = 1; time <= run.warmup; ++time) group.step(time);
    group.sample({draws.columns, positions.columns, scores.columns, divergent.data()},
                 team.leader());
    if (group.acceptance() < 0.5) throw std::runtime_error("The chains hardly move.");
    print("hamiltonian", group.chains.positions());
    summarise(run, draws, {positions.read(), scores.read(), 1e6});
  }

  // An error on a worker thread must reach the caller.
  void failure() const {
    try {
      Team(2, never_stop).for_each(8, [](std::size_t task, Worker& /*worker*/) {
        if (task == 5) placing_failures([] { throw std::range_error(""); }, [] { return "here"; });
      });
    } catch (const Place&) {
      print("failure", {1});
    }
  }

 private:
  // R-hat is left out. The two middle draws tie in distance from the median, so rounding decides
  // their ranks.
  void summarise(const Run& run, const Table& draws, const estimates::Scores& scores) const {
    const estimates::Folds folds(run.rows(), run.iter, run.k(), kernels_);
    estimates::ControlVariates controls(scores, folds, [] {});
    if (!controls.valid()) throw std::runtime_error("The control variates were refused.");
    estimates::Estimator estimator(run.rows(), run.iter, run.k(), kernels_);
    for (const auto& s : estimates::summarise(draws.read(), estimator, {{0.975}, true, true},
                                              &controls, kernels_, [] {})) {
      print("control-variates",
            {s.mean, s.mcse, s.sd, s.mcse_sd, s.quantiles[0], s.quantile_errors[0]});
    }
  }

  void print(const char* name, const Doubles& values) const {
    std::printf("%s %s", path_.c_str(), name);
    for (const double value : values) std::printf(" %.17g", value);
    std::printf("\n");
  }

  std::string path_;
  Kernels kernels_;
};

__attribute__((noinline)) void check(const std::string& path) {
  const Checks checks(path);
  checks.variates();
  checks.columns();
  checks.forward();
  checks.from_the_past();
  checks.probit_sweep();
  checks.regressions();
  checks.set_up();
  checks.hamiltonian({1, 100, 3, {}, 0});
  checks.hamiltonian({1, 100, 3, {1}, 7});
  checks.failure();
}

}  // namespace

// An aligned move on Windows works or crashes by the luck of where the stack lies. So everything
// runs at each of the stack's four possible positions within a cache line.
int main() {
  for (const std::string& path : simd_paths()) {
    for (std::size_t shift = 16; shift <= 64; shift += 16) {
      [&]() __attribute__((noinline)) {
        *static_cast<volatile char*>(__builtin_alloca(shift)) = 0;
        check(path);
      }
      ();
    }
  }
}
