# Sets R up to run a user's code on coupled random numbers, and puts it back.

# Calls run(spec), where `spec` is what src/code/runner.h needs in order to run
# the function `f`. R must be seeded before `spec` is used.
#
# `code` has `f`, its `body`, `ignore_set_seed`, and for a script the `home` in
# which it runs. If it `is_numbered`, `f` is given the number of the run. If it
# `keeps_errors`, their messages do not gain the place where they occurred.
# `kinds` is the user's RNGkind(). Attaching the masks takes time, so `masked`
# is worth setting only if the code is run many times.
with_coupling <- function(code, method, kinds, run, masked = TRUE) {
  with_generator(kinds, function(ready) {
    if (masked) {
      attached <- search()
      on.exit(detach_added(attached))
      if (ready) attach_masks()
    }
    run(source_spec(code, method, ready))
  })
}

source_spec <- function(code, method, ready) {
  list(
    f = code$f, body = code$body, home = code$home,
    is_numbered = isTRUE(code$is_numbered),
    keeps_errors = isTRUE(code$keeps_errors),
    ignore_set_seed = isTRUE(code$ignore_set_seed),
    binding = if (ready) seed_binding, known_functions = known_functions,
    simd = simd_path(),
    # Armadillo makes normals from uniforms by a symmetric rejection, so runs
    # whose uniforms are mirror images stay in step. "lhs" does without mirror
    # images, since they would break its promise never to lose much.
    mirrored = !method %in% c("lhs", "independent", "sorted")
  )
}

# Each package's masks go just above it on the search path, so that they hide
# nothing else.
attach_masks <- function() {
  for (package in names(masks)) {
    name <- paste0("antithetic:", package)
    at <- match(paste0("package:", package), search())
    if (is.na(at) || name %in% search()) next
    # with_coupling() undoes this on exit, as ?attach asks.
    place <- base::attach(NULL, at, name, warn.conflicts = FALSE)
    list2env(masks[[package]], place)
  }
}

# Detaches whatever attach() has added since the search path was `before`.
# Packages stay attached, as they would after the plain code.
detach_added <- function(before) {
  repeat {
    now <- search()
    added <- !now %in% before | duplicated(now) & length(now) > length(before)
    added <- now[added & !startsWith(now, "package:")]
    if (length(added) == 0) return()
    detach(added[1], character.only = TRUE)
  }
}

# The kinds of R's generator under which code is run.
usable_kinds <- function(kinds) {
  if ("user-supplied" %in% kinds) default_kinds else kinds
}
