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

# Writes out each statement `source(file)`, so that its code can be read too.
# `whole` is the code around it.
with_sources <- function(code, caller, in_place, whole = code, depth = 0) {
  if (is_call_to(code, "{")) {
    inner <- lapply(code[-1], with_sources, caller, in_place, whole, depth)
    return(as.call(c(quote(`{`), inner)))
  }
  file <- if (is_call_to(code, "source") && depth < 10) {
    sourced_file(code, caller, in_place, read_code(NULL, whole))
  }
  lines <- if (!is.null(file)) {
    try_or(parse(file, keep.source = FALSE))
  }
  if (is.null(lines)) return(code)
  script <- as.call(c(quote(`{`), lines))
  script <- with_sources(
    script, caller, in_place, call("{", whole, script), depth + 1
  )
  bquote(withVisible(.(script))) # which is what source() returns
}

# NULL unless source() would run the file where the program itself runs, and
# nothing else in the code `around` it could choose or write that file.
sourced_file <- function(call, caller, in_place, around) {
  given <- as.list(match.call(source, call))[-1]
  file <- given$file
  if (is.symbol(file)) file <- get0(as.character(file), caller)
  words <- c(around$symbols, around$strings)
  here <- isTRUE(given$local) || in_place && identical(caller, globalenv())
  plain <- all(names(given) %in% c("file", "local", "echo")) &&
    !"setwd" %in% words && is.character(file) && isTRUE(file.exists(file))
  if (here && plain && sum(words == as.character(given$file)) == 1) file
}

search_program <- function(program) {
  # The program may catch our error, so the search also keeps it as `refusal`.
  set_seed <- function(seed, ...) {
    if (is.null(seed) || program$ignore_set_seed) return(invisible())
    search$refusal <- seed_refusal(seed)
    abort(search$refusal)
  }
  stand_in <- function(f) {
    if (identical(f, set.seed)) return(function(site) set_seed)
    coupled_generator(f)
  }
  search <- search_update(
    program$f, stand_in,
    if (program$in_place) script_variables(program$f),
    whole = if (program$in_place) "script" else "function"
  )
  search
}

seed_refusal <- function(seed) {
  paste0(
    "it calls `set.seed(", toString(seed), ")`. Obeyed, a fixed seed would ",
    "make all runs the same. Ignored, it would give each run its own values ",
    "of any data that `expr` simulates. If there are such data, simulate them ",
    "beforehand. Then set `ignore_set_seed = TRUE`, and use `seed` to repeat ",
    "the result."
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

# Returns what src/bridge/program.h reads: `run()`, and the `sites` and
# `scopes`.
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

# The global variables that a worker needs. future would miss the user's S3
# methods, and those that are named in a string or in a stored formula.
program_globals <- function(search) {
  names <- ls(globalenv())
  is_method <- vapply(names, function(name) {
    grepl(".", name, fixed = TRUE) && is.function(globalenv()[[name]]) &&
      try_or(utils::isS3method(name, envir = globalenv()), FALSE)
  }, NA)
  used <- mget(intersect(used_names(search), names), globalenv())
  in_formulas <- unlist(lapply(Filter(is.language, used), all.names))
  script <- if (identical(search$whole, "script")) search$changing
  wanted <- c(own_strings(search), in_formulas, script)
  mget(names[is_method | names %in% wanted], globalenv())
}

# Those that change R's own results, and any that the code names.
program_options <- function(search) {
  names <- c("contrasts", "na.action", "digits", "scipen", "OutDec", "matprod")
  options()[intersect(c(names, own_strings(search)), names(options()))]
}

own_strings <- function(search) {
  unlist(lapply(own_visits(search), function(visit) visit$code$strings))
}
