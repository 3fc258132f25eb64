// Finds out, in the first run, which calls fill a matrix, as they do when multivariate normals are
// drawn. The draw comes before matrix() has evaluated its other arguments, so those are read later.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bridge/numbers.h"
#include "code/bindings.h"
#include "plan.h"

namespace antithetic::leading {

class Matrices {
 public:
  // `find` gives the frame of the call of matrix() that is running. It is NULL in later runs.
  explicit Matrices(SEXP find) : find_(find) {}

  void watch(Name site, std::size_t count) {
    if (find_.isNULL() || count < 8) return;
    const Rcpp::RObject frame = Rcpp::Function(find_)();
    if (!frame.isNULL()) watched_.push_back({site, count, frame});
  }

  // The shorter side of a matrix is assumed to be the number of variables.
  std::vector<SitePlan> shapes() const {
    std::vector<SitePlan> found;
    for (const Watched& call : watched_) {
      const auto argument = [&](const char* name) {
        return Numbers(binding_of(call.frame, Rf_install(name)).value);
      };
      const auto count = static_cast<double>(call.count);
      const double rows =
          argument("nrow").only() > 1 ? argument("nrow").only() : count / argument("ncol").only();
      if (argument("data").size() != call.count || !(rows > 1 && rows < count)) continue;
      const double columns = count / rows;
      const bool by_row = argument("byrow").only() == 1;
      found.push_back({call.site, 0, 0, static_cast<std::uint64_t>(std::min(rows, columns)),
                       by_row == (columns <= rows) ? 1U : 0U});
    }
    return found;
  }

 private:
  struct Watched {
    Name site;
    std::size_t count;
    Rcpp::RObject frame;
  };

  Rcpp::RObject find_;
  std::vector<Watched> watched_;
};

}  // namespace antithetic::leading
