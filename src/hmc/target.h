// What the Hamiltonian driver asks of a posterior, whether it is a regression or a user's density.
// One object serves one group of chains at a time, and may keep scratch space.
#pragma once

#include <antithetic/model.h>
#include <antithetic/team.h>

#include <cstddef>

#include "points.h"

namespace antithetic {

class Target {
 public:
  virtual ~Target() = default;

  // The number of coordinates that the chains move in. All are unbounded.
  virtual std::size_t dimension() const = 0;

  // Writes each chain's gradient, and its log density unless `log_density` is null. To reject a
  // point, give it a gradient or a log density that is not finite. Every x is finite.
  virtual void evaluate(const Points& x, Points& gradient, double* log_density) = 0;

  // Whether some points are outside the support. If not, a rejected point means too long a step.
  virtual bool has_edges() const { return true; }

  // The thread that calls evaluate() from now on. A long evaluation should call its tick().
  virtual void work_on(Worker& /*worker*/) {}

  // The chain that was being worked on when evaluate() or report() threw.
  virtual std::size_t failing_chain() const { return Batch::every_row; }

  // The variables that users see. The driver asks for them only at the draws that it keeps.
  virtual std::size_t n_variables() const { return dimension(); }
  virtual void report(const Points& x, Points& variables) { variables.copy(x); }

  // Coordinates for control variates, with the gradient of the log density in those coordinates.
  // The driver calls this just after report(), at the same x.
  virtual std::size_t n_scores() const { return dimension(); }
  virtual void score(const Points& x, const Points& gradient, Points& position, Points& score) {
    position.copy(x);
    score.copy(gradient);
  }
};

}  // namespace antithetic
