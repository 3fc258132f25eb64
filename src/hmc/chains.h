// k Hamiltonian chains with coupled momenta, each with its own Metropolis step.
#pragma once

#include <antithetic/feed.h>
#include <antithetic/run.h>
#include <antithetic/team.h>

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "integrator.h"
#include "momenta.h"

namespace antithetic {

// What became of the chains' paths in one transition. All but the first are numbers of paths.
struct Outcome {
  double acceptance = 0;  // the sum of the first tries' probabilities
  double futile = 0;      // the last try's energy was still far out
  double outside = 0;     // the last try met a point that the target rejects
};

class Chains {
 public:
  Chains(Target& target, Metric metric, const Run& run, std::size_t group, const Kernels& kernels,
         const Slices& slices);
  Chains(const Chains&) = delete;  // its integrator points to it

  // The thread that runs the chains from now on.
  void work_on(Worker& worker);

  // Starts at the points y, which lie one after another; or spread about the metric's centre.
  void start_at(const std::vector<double>& y);
  void start_spread(const std::vector<double>& y);
  void change_metric(Metric metric, const std::vector<double>& y);

  // A uniform that the chains share, for choosing the path at this time.
  double path_uniform(std::size_t time);
  // The length of the path is jittered. A rough path is run again with shorter steps, up to
  // `refinements` times.
  Outcome transition(std::size_t time, Path path, std::size_t refinements);

  const Metric& metric() const { return integrator_.metric(); }
  const Slices& slices() const { return slices_; }
  const State& now() const { return now_; }
  std::vector<double> positions() const;
  // How many gradients a chain has evaluated, on average.
  double gradients() const { return integrator_.gradients() / static_cast<double>(run_.k()); }
  // Whether the chain has had a divergent path since this was last asked.
  bool take_divergence(std::size_t chain) { return std::exchange(divergent_[chain], 0) != 0; }
  // Which chain and iteration a failure of the target belongs to.
  std::string where() const;

 private:
  struct Proposal {
    double energy_change;
    bool accepted;
  };
  bool passes(std::size_t chain, double energy_change) const;
  Proposal refine(std::size_t chain, const Path& path, std::size_t refinements);

  Target& target_;
  Integrator integrator_;
  const Run& run_;
  std::size_t group_, time_;
  std::optional<std::size_t> refining_;  // the chain that is being run alone
  State now_, next_;
  Points momentum_;
  std::vector<double> energy_change_;
  std::vector<char> divergent_;
  Slices slices_;
  Momenta momenta_;
  Feed uniforms_;
};

}  // namespace antithetic
