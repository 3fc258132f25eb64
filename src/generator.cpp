// R's user-supplied generator (?Random.user), and the entry points that connect it to R.
#include <R_ext/Rdynload.h>
#include <Rcpp.h>

#include <array>
#include <cstdint>
#include <thread>

#include "code/seed_binding.h"

using namespace antithetic;

namespace {

int seed_words = Seed::words();
bool was_found = false;
std::thread::id r_thread;

// Outside a run, R comes here only with a seed that was kept from one.
double from_simple_stream(bool for_normal) {
  return live_seed.column().at(word_at(live_seed.next_key(for_normal), 0));
}

// R's generator is not meant for threads, but some packages call it from theirs. Those get
// uncoupled numbers, and touch nothing that R's thread writes.
double* for_other_thread(bool is_normal) {
  thread_local double value;
  value = Column().at(word_at(threads_key += word_spacing, 0));
  if (is_normal) value = normal_quantile(value);
  return &value;
}

double* uniform() {
  if (std::this_thread::get_id() != r_thread) return for_other_thread(false);
  static double value;
  const auto stack = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  Source* source = SeedBinding::coupled_source();
  value = source != nullptr ? source->next_uniform(stack) : from_simple_stream(false);
  return &value;
}

double* normal() {
  if (std::this_thread::get_id() != r_thread) return for_other_thread(true);
  static double value;
  const auto stack = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  Source* source = SeedBinding::coupled_source();
  value = source != nullptr ? source->next_normal(stack) : normal_from(from_simple_stream(true));
  return &value;
}

void start(unsigned int seed) {
  was_found = true;
  if (SeedBinding::innermost != nullptr && SeedBinding::innermost->recover()) return;
  live_seed = {};
  live_seed.restart_simple_stream(word_at(seed, 0));
}

int* seed_size() { return &seed_words; }
int* seed_place() { return reinterpret_cast<int*>(&live_seed); }

template <class Function>
R_CMethodDef routine(const char* name, Function* function) {
  return {name, reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(function)), 0, nullptr};
}

}  // namespace

// Lists the generator among the routines of a `library`, where R will look for it. If `with_seed`
// is false, the generator reports that it has no seed, so R keeps no pointer into this package's
// data.
// [[Rcpp::export(rng = false)]]
void cpp_offer_generator(SEXP library, bool with_seed) {
  const std::array<R_CMethodDef, 6> routines = {
      routine("user_unif_rand", uniform),       routine("user_norm_rand", normal),
      routine("user_unif_init", start),         routine("user_unif_nseed", seed_size),
      routine("user_unif_seedloc", seed_place), R_CMethodDef{}};
  auto* info = static_cast<DllInfo*>(R_ExternalPtrAddr(library));
  R_registerRoutines(info, routines.data(), nullptr, nullptr, nullptr);
  R_useDynamicSymbols(info, FALSE);
  seed_words = with_seed ? Seed::words() : 0;
  was_found = false;
  r_thread = std::this_thread::get_id();
}

// [[Rcpp::export(rng = false)]]
bool cpp_generator_was_found() { return was_found; }

// `frame` is that of the function which is reading `.Random.seed`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_read_seed(SEXP frame) {
  if (SeedBinding::innermost == nullptr) return R_NilValue;
  const SeedBinding::Answer answer = SeedBinding::innermost->read(frame);
  // From R 4.4 on, R overwrites an unshared seed in place, without calling the active binding.
  if (answer.frame == R_NilValue) {
    MARK_NOT_MUTABLE(answer.value);
    return answer.value;
  }
  // Evaluating return() jumps out of this function, as an error would. That is safe, since nothing
  // here needs its destructor.
  PROTECT(answer.value);
  static SEXP leave = base_function("return"), invisible = lasting_call("invisible");
  SEXP value = answer.value == R_NilValue ? invisible : answer.value;
  return Rf_eval(PROTECT(Rf_lang2(leave, value)), answer.frame);
}

// [[Rcpp::export(rng = false)]]
void cpp_write_seed(SEXP value) {
  if (SeedBinding::innermost != nullptr) SeedBinding::innermost->write(value);
}
