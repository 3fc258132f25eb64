# Prepares a whole program, a call or a script, to run on coupled generators.

# A program is a function of no arguments, whose environment is the caller's.
# With `in_place`, its body runs in that environment itself, as a script would.
new_program <- function(code, caller, in_place, ignore_set_seed) {
  code <- with_sources(code, caller, in_place)
  list(
    f = as.function(list(code), caller), in_place = in_place,
    ignore_set_seed = check_flag(ignore_set_seed, "ignore_set_seed")
  )
}

# Writes out each statement `source("file")`, so that its code can be read too.
with_sources <- function(code, caller, in_place, depth = 0) {
  if ("setwd" %in% all.names(code) || depth > 10) return(code)
  if (is_call_to(code, "{")) {
    inner <- lapply(as.list(code)[-1], with_sources, caller, in_place, depth)
    return(as.call(c(quote(`{`), inner)))
  }
  file <- sourced_file(code, in_place && identical(caller, globalenv()))
  lines <- if (!is.null(file)) {
    tryCatch(parse(file, keep.source = FALSE), error = function(e) NULL)
  }
  if (is.null(lines)) return(code)
  script <- with_sources(as.call(c(quote(`{`), lines)), caller, in_place, depth + 1)
  bquote(withVisible(.(script))) # which is what source() returns
}

# NULL unless source() would run the file where the program itself runs.
sourced_file <- function(code, runs_globally) {
  if (is_call_to(code, "source")) {
    given <- as.list(match.call(source, code))[-1]
    plain <- all(names(given) %in% c("file", "local")) &&
      is.character(given$file) && file.exists(given$file)
    if (plain && (isTRUE(given$local) || runs_globally)) given$file
  }
}

search_program <- function(program) {
  stand_in <- function(f) {
    if (!identical(f, set.seed)) return(coupled_generator(f))
    function(site) if (program$ignore_set_seed) ignore_seed else refuse_seed
  }
  search_update(
    program$f, stand_in,
    if (program$in_place) script_variables(program$f),
    whole = if (program$in_place) "script" else "function"
  )
}

ignore_seed <- function(seed, ...) invisible(force(seed))

refuse_seed <- function(seed, ...) {
  if (is.null(seed)) return(invisible())
  abort(
    "it calls `set.seed(", format(seed), ")`. Obeyed, that would make all runs ",
    "the same. Ignored, it would give each run its own values of any data that ",
    "`expr` simulates. If there are such data, simulate them beforehand. Then ",
    "set `ignore_set_seed = TRUE`, and use `seed` to repeat the result."
  )
}

# What a script assigns may now hold something else, which must not be copied.
# `sample <- sample(x)` is common, and leaves calls of sample() as they were.
script_variables <- function(f) {
  assignments <- read_code(NULL, body(f))$assignments
  names <- vapply(assignments, function(x) assigned_names(x[[2]])[1], "")
  may_be_function <- vapply(assignments, function(x) {
    is.symbol(x[[3]]) || is_call_to(x[[3]], c("function", "::", ":::"))
  }, NA)
  is_generator <- vapply(names, function(name) {
    found <- if (!is.na(name)) look_up(as.name(name), environment(f), TRUE)
    typeof(found) == "closure" && !is.null(coupled_generator(found))
  }, NA)
  unique(names[may_be_function | !is_generator])
}

# Returns what src/bridge/program.h reads: `run()`, and the `sites` and `scopes`.
couple_program <- function(program, search) {
  # Each function may be called only once in a run, too seldom for R to compile.
  made <- replace_targets(search, function(target) {
    has_loops(target$code) &&
      !(program$in_place && identical(target, search$target))
  })
  made$run <- made$update
  if (!program$in_place) return(made)

  # A script may clear its workspace, so its sites are written into its code.
  home <- environment(program$f)
  bound <- if (!is.null(search$target)) {
    as.list(environment(made$update), all.names = TRUE)
  }
  is_site <- names(bound) %in% names(search$target$new$around)
  code <- do.call(substitute, list(body(made$update), as.list(bound[is_site])))
  if (has_loops(search$visits[[1]]$code)) {
    code <- compiler::compile(code, home, list(suppressAll = TRUE))
  }
  made$stand_ins <- as.list(bound[!is_site])
  made$run <- function() {
    for (name in names(made$stand_ins)) {
      if (can_assign(home, name)) home[[name]] <- made$stand_ins[[name]]
    }
    eval(code, home)
  }
  made
}

# A program's generators can be found only once its packages are attached.
attach_packages <- function(f) {
  for (call in calls_to(call("{", body(f)), c("library", "require"))) {
    if (length(call) < 2 || is.call(call[[2]])) next
    if ("character.only" %in% names(call)) next
    package <- as.character(call[[2]])
    if (nzchar(system.file(package = package))) {
      library(package, character.only = TRUE)
    }
  }
}

# The global variables that a worker needs. future would miss those that the code
# names in a string, and the user's S3 methods.
program_globals <- function(search) {
  names <- ls(globalenv())
  is_method <- vapply(names, function(name) {
    grepl(".", name, fixed = TRUE) && is.function(globalenv()[[name]]) &&
      isTRUE(try(utils::isS3method(name, envir = globalenv()), silent = TRUE))
  }, NA)
  strings <- unlist(lapply(own_visits(search), function(v) v$code$strings))
  script <- if (identical(search$whole, "script")) search$changing
  mget(names[is_method | names %in% c(strings, script)], globalenv())
}
