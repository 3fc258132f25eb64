// Entry points for users' R code: the stand-ins for R's generators, whole programs, and the
// workspace.
#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>

#include "bridge/callbacks.h"
#include "code/carried.h"
#include "code/program.h"
#include "code/stand_ins.h"
#include "code/workspace.h"

using namespace antithetic;

namespace {

// The size of a value's vectors, at 8 bytes an element. It is infinite past the `limit`, and for a
// list that is nested too deeply to copy.
double bytes_in(SEXP value, double limit, int depth = 0) {
  if (depth > 20) return R_PosInf;
  double bytes = 64 + (Rf_isVector(value) != 0 ? 8 * static_cast<double>(XLENGTH(value)) : 0);
  for (R_xlen_t i = 0; TYPEOF(value) == VECSXP && i < XLENGTH(value) && bytes <= limit; ++i) {
    bytes += bytes_in(VECTOR_ELT(value, i), limit - bytes, depth + 1);
  }
  return bytes <= limit ? bytes : R_PosInf;
}

// Calls draw(source) for a `call` that was made in the frame `caller`. Both are NULL if the
// SeedBinding has already visited the call. Outside a run, or after the program has set its own
// seed, this returns NULL, so that R draws instead.
template <class Draw>
SEXP standing_in(SEXP call, SEXP caller, const Draw& draw) {
  Source* source = SeedBinding::coupled_source();
  if (source == nullptr) return R_NilValue;
  const bool serves = caller == R_NilValue ||
                      (is_active(R_GlobalEnv, R_SeedsSymbol) && source->visit(call, caller));
  return serves ? draw(*source) : R_NilValue;
}

Workspace& workspace_at(SEXP pointer) { return *Rcpp::XPtr<Workspace>(pointer).checked_get(); }

Carried& carried_at(SEXP pointer) { return *Rcpp::XPtr<Carried>(pointer).checked_get(); }

Rcpp::List as_part(Program& program, const Rcpp::List& values, const Rcpp::List& outcomes) {
  using Rcpp::Named;
  return Rcpp::List::create(Named("values") = values, Named("notes") = program.notes(),
                            Named("records") = program.records(), Named("outcomes") = outcomes);
}

}  // namespace

// The law's parameters are a, b, c and d, or as many of them as it has.
// [[Rcpp::export(rng = false)]]
SEXP cpp_draw(SEXP call, SEXP caller, SEXP law, SEXP n, SEXP a, SEXP b, SEXP c, SEXP d) {
  return standing_in(call, caller, [&](Source& source) {
    return draw_variates(source, law_named(CHAR(STRING_ELT(law, 0))), n,
                         {Numbers(a), Numbers(b), Numbers(c), Numbers(d)});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_sample(SEXP call, SEXP caller, SEXP n, SEXP size, SEXP replace, SEXP prob,
                     SEXP items) {
  if (TYPEOF(n) == LGLSXP || TYPEOF(size) == LGLSXP) return R_NilValue;
  return standing_in(call, caller, [&](Source& source) {
    return draw_sample(source, Numbers(n).only(), Numbers(size).only(), Numbers(replace).only(),
                       prob, items);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_multinomial(SEXP call, SEXP caller, SEXP n, SEXP size, SEXP prob) {
  return standing_in(call, caller, [&](Source& source) {
    return draw_multinomials(source, Numbers(n).only(), Numbers(size).only(), Numbers(prob));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_wishart(SEXP call, SEXP caller, SEXP n, SEXP df, SEXP sigma) {
  return standing_in(call, caller, [&](Source& source) {
    return draw_wisharts(source, Numbers(n).only(), Numbers(df).only(), sigma);
  });
}

// The value of `package::name`, or its mask if it has one. `masks` holds an environment of masks
// for each package.
// [[Rcpp::export(rng = false)]]
SEXP cpp_exported(SEXP package, SEXP name, SEXP masks) {
  const auto look_up = [](SEXP env, SEXP word) {
    if (Rf_isString(word) != 0 && XLENGTH(word) == 1) word = Rf_installTrChar(STRING_ELT(word, 0));
    const bool valid = TYPEOF(env) == ENVSXP && TYPEOF(word) == SYMSXP;
    return valid ? ordinary_binding_of(env, word).value : R_NilValue;
  };
  SEXP mask = look_up(look_up(masks, package), name);
  if (mask != R_NilValue) return mask;
  static SEXP exported = base_function("::");
  return Rf_eval(Rcpp::Shield<SEXP>(Rf_lang3(exported, package, name)), R_BaseEnv);
}

// Makes a `batch` of runs of a program. The `workspace` is from with_workspace(). It is restored
// after each run, unless it has a guard. If the batch is cut short, the values of the completed
// runs are left in `workspace$finished`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_run_program(const Rcpp::List& spec, const Rcpp::List& design,
                           const Rcpp::List& batch, Rcpp::Environment workspace,
                           Rcpp::Environment context) {
  Workspace& variables = workspace_at(workspace["pointer"]);
  Carried* carried = variables.keeps ? &carried_at(workspace["carried"]) : nullptr;
  Program program(spec, design, batch, [&](SEXP env) { return variables.watches(env); });
  const int first = batch["first"], count = batch["count"];
  const bool observes = carried != nullptr && Rcpp::as<bool>(batch["observes"]);
  Rcpp::List values(count), outcomes(observes ? count : 0);
  int run = first;
  const auto name_run = [&] { return "run " + std::to_string(run); };
  const KnownPlace place(context, name_run);
  const auto make_run = [&] {
    if (carried != nullptr) carried->start_pass(run, observes);
    SET_VECTOR_ELT(values, run - first, program(static_cast<std::size_t>(run - 1)));
    if (carried == nullptr) return variables.restore();
    carried->end_pass(variables, run, VECTOR_ELT(values, run - first), program.has_drawn());
    if (observes) outcomes[run - first] = carried->outcomes();
  };
  try {
    reporting_place(context, [&] {
      for (; run < first + count; ++run) placing_failures(make_run, name_run);
    });
  } catch (...) {
    workspace["finished"] = Rf_xlengthgets(values, run - first);
    throw;
  }
  return as_part(program, values, outcomes);
}

// Makes one run, and does not restore the workspace. The `frames` existed before the run.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_run_once(const Rcpp::List& spec, const Rcpp::List& design, const Rcpp::List& batch,
                        const Rcpp::List& frames) {
  Program program(spec, design, batch, [&](SEXP env) {
    return std::any_of(frames.begin(), frames.end(), [&](SEXP frame) { return frame == env; });
  });
  const Rcpp::List values(1);
  SET_VECTOR_ELT(values, 0, program(Rcpp::as<std::size_t>(batch["first"]) - 1));
  return as_part(program, values, Rcpp::List());
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_place(SEXP context) { return KnownPlace::of(context); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_open_workspace(SEXP home, SEXP on_first_use, bool keeps) {
  return Rcpp::XPtr<Workspace>(new Workspace(home, on_first_use, keeps));
}

// Returns the variables that were put back.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_close_workspace(SEXP workspace) {
  Workspace& variables = workspace_at(workspace);
  variables.close();
  Rcpp::List undone;
  for (const Workspace::Change& change : variables.undone()) {
    using Rcpp::Named;
    undone.push_back(Rcpp::List::create(
        Named("env") = change.env, Named("name") = Rcpp::String(PRINTNAME(change.name)),
        Named("is_new") = change.is_new, Named("is_late") = change.is_late));
  }
  Rcpp::XPtr<Workspace>(workspace).release();
  return undone;
}

// [[Rcpp::export(rng = false)]]
void cpp_touch(SEXP value) { Workspace::touch(value); }

// [[Rcpp::export(rng = false)]]
void cpp_pause_workspace(SEXP workspace, bool paused) {
  Workspace& variables = workspace_at(workspace);
  paused ? variables.pause() : variables.resume();
}

// [[Rcpp::export(rng = false)]]
bool cpp_is_watched(SEXP workspace, SEXP env) { return workspace_at(workspace).watches(env); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_open_carried(SEXP guard) { return Rcpp::XPtr<Carried>(new Carried(guard)); }

// [[Rcpp::export(rng = false)]]
void cpp_close_carried(SEXP carried, SEXP workspace) {
  carried_at(carried).close(workspace_at(workspace));
  Rcpp::XPtr<Carried>(carried).release();
}

// [[Rcpp::export(rng = false)]]
bool cpp_carries_any(SEXP carried) { return carried_at(carried).has_changes(); }

// A pointer that is null in any copy that has been saved or sent.
// [[Rcpp::export(rng = false)]]
SEXP cpp_token() { return R_MakeExternalPtr(R_GlobalEnv, R_NilValue, R_NilValue); }

// [[Rcpp::export(rng = false)]]
bool cpp_is_original(SEXP token) { return R_ExternalPtrAddr(token) != nullptr; }

// A key that no seed determines.
// [[Rcpp::export(rng = false)]]
double cpp_unrepeatable_key() {
  std::random_device device;
  return static_cast<double>((std::uint64_t{device()} << 32U | device()) >> 12U);
}

// About how much memory the vectors of a value take. It stops counting past the `limit`.
// [[Rcpp::export(rng = false)]]
double cpp_bytes(SEXP value, double limit) { return bytes_in(value, limit); }
