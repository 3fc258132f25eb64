# Code that controls R's generator itself. What it draws must come from there.

# Whether a function sets or saves a seed for as long as it runs. A plain
# set.seed() counts, unless the search has a stand-in for it.
keeps_seed <- function(f, code, search) {
  names <- c(
    ".Random.seed", "local_seed", "local_preserve_seed",
    if (is.null(search$stand_in(set.seed))) "set.seed"
  )
  is_withr_block(f) || any(names %in% names_in(code))
}

is_withr_block <- function(f) {
  home <- environment(f)
  isNamespace(home) && environmentName(home) == "withr" &&
    (identical(f, home$with_seed) || identical(f, home$with_preserve_seed))
}

# Such a function may be handed code that calls our generators. In its copy they
# leave every draw to R. The result has the form that name_sites() gives.
bracketing_code <- function(f) {
  leaf <- list(kind = "leaf", make = function(site) under_own_seed)
  list(
    arguments = formals(f), body = call("own seed#", body(f)),
    sites = list("own seed#" = leaf), around = c("own seed#" = "")
  )
}

under_own_seed <- function(code) {
  cpp_bracket_own_seed(1)
  on.exit(cpp_bracket_own_seed(-1))
  code
}
