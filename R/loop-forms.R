# The forms of loop that anti_loop() takes. Each has a function that is called
# in the loop's place. That function lists the passes, gets their values from
# run_passes(passes), and returns what the loop would have returned.

# Returns the `code` with that function in it, and the names of the `loops`.
with_loop_replaced <- function(code, caller, run_passes) {
  loops <- character()
  replace_in <- function(code) {
    if (!is.call(code) || is_call_to(code, c("function", "quote", "~"))) {
      return(code)
    }
    name <- call_name(code)
    if (name %in% c("while", "repeat")) refuse_open_loop(name)
    form <- loop_form(name, code[[1]], caller)
    if (is.null(form)) return(as.call(lapply(code, replace_in)))
    loops <<- c(loops, name)
    code[[1]] <- form(run_passes)
    code
  }
  list(code = replace_in(code), loops = loops)
}

refuse_open_loop <- function(name) {
  abort(
    "`expr` has a `", name, "` loop. Replicates are coupled in groups, so ",
    "their number must be known at the start: use a `for` loop. To stop once ",
    "the error is small, use `anti_replicate()` with `tolerance`. If the loop ",
    "is one replicate, put `anti_replicate()` around it."
  )
}

purrr_loops <- "^([ip]?)(map|walk)(2?)(_(lgl|int|dbl|chr|raw|vec|df[rc]?))?$"

loop_form <- function(name, head, caller) {
  if (name == "for") return(for_form)
  known <- c(
    "lapply", "sapply", "vapply", "mapply", "Map", "replicate", "%do%",
    "%dopar%"
  )
  if (!name %in% known && !grepl(purrr_loops, name)) return(NULL)
  f <- if (is.call(head)) eval(head, caller) else get0(name, caller, "function")
  package <- if (!is.null(f)) environmentName(environment(f))
  if (identical(package, "foreach")) return(foreach_form(name == "%do%"))
  if (identical(package, "purrr")) {
    lister <- getExportedValue("purrr", sub(purrr_loops, "\\1map\\3", name))
    mapper <- if (grepl("walk", name)) without_values else purrr::as_mapper
    return(function_form(f, lister, ".f", mapper))
  }
  if (!identical(package, "base")) return(NULL)
  switch(name,
    replicate = replicate_form,
    Map = function_form(f, f, "f", match.fun),
    function_form(f, if (name == "mapply") f else lapply, "FUN", match.fun)
  )
}

for_form <- function(run_passes) {
  function(variable, values, body) {
    caller <- parent.frame()
    items <- list()
    for (item in values) items[length(items) + 1] <- list(item)
    name <- as.character(substitute(variable))
    assign(name, NULL, caller)
    start <- function(run) caller[[name]] <- items[[run]]
    run_passes(for_passes(substitute(body), caller, items, start))
    invisible()
  }
}

# `looper` is a function such as vapply(), whose `argument` is the function to
# call. `lister` makes the same calls, but accepts any value from them, as
# lapply() does. So the `lister` first lists the calls without running them.
# Once they have run, the `looper` itself puts their values together.
function_form <- function(looper, lister, argument, as_function) {
  force(list(looper, lister, argument, as_function))
  function(run_passes) {
    like(looper, function(frame, arguments, caller) {
      given <- frame[[argument]]
      if (is.character(given) && argument != ".f") {
        given <- get(given, caller, mode = "function")
      }
      home <- list2env(list(FUN = as_function(given)), parent = caller)
      called <- function(f, with, arguments) {
        arguments[[argument]] <- with
        eval(as.call(c(f, arguments)), frame)
      }
      shared <- names(arguments) %in% c("", names(formals(lister)))
      lists <- arguments[shared & names(arguments) != ".progress"]
      calls <- called(lister, eval(delayed_call, home), lists)
      values_of <- function(code) eval(as.call(c(list, code)), frame)
      # mapply() loops over its dots. The others leave them unevaluated.
      is_input <- nzchar(names(lists)) | names(lists)[1] == argument
      passes <- called_passes(calls, home, values_of(lists[is_input]))
      passes$arguments <- function() try_or(values_of(lists))
      values <- run_passes(passes)
      done <- 0
      result <- withVisible(called(
        looper, function(...) values[[done <<- done + 1]], arguments
      ))
      value <- with_groups_of(values, result$value)
      if (result$visible) value else invisible(value)
    })
  }
}

# For a loop that throws its values away.
without_values <- function(f) {
  f <- purrr::as_mapper(f)
  function(...) {
    f(...)
    NULL
  }
}

delayed_call <- quote(function(...) function() FUN(...))

replicate_form <- function(run_passes) {
  function(n, expr, simplify = "array") {
    caller <- parent.frame()
    f <- as.function(c(formals(function(...) NULL), substitute(expr)), caller)
    sapply_form <- loop_form("sapply", quote(base::sapply), caller)
    arguments <- list(integer(n), f, simplify = simplify)
    do.call(sapply_form(run_passes), arguments, envir = caller)
  }
}

# `%do%` runs its code in the caller's frame, and `%dopar%` in one of its own.
foreach_form <- function(in_place) {
  function(run_passes) {
    function(obj, ex) {
      caller <- parent.frame()
      code <- substitute(ex)
      if (obj$errorHandling != "stop") {
        code <- bquote(tryCatch(.(code), error = identity))
      }
      for (package in obj$packages) library(package, character.only = TRUE)
      if (!in_place) tell_of_back_end()
      iterator <- iterators::iter(obj)
      items <- lapply(as.list(iterator), function(x) x[nzchar(names(x))])
      values <- run_passes(if (in_place) {
        start <- function(run) list2env(items[[run]], caller)
        script_passes(code, caller, items, start)
      } else {
        item_passes(code, caller, items)
      })
      foreach::makeAccum(iterator)(values, seq_along(values))
      with_groups_of(values, foreach::getResult(iterator))
    }
  }
}

tell_of_back_end <- function() {
  if (foreach::getDoParWorkers() > 1 && !has_plan()) {
    inform(
      "The back end of `%dopar%` is not used. To run the loop in parallel, ",
      "set `future::plan(\"multisession\")`."
    )
  }
}

# With a `k` of the user's, the groups do not follow from the number of passes.
# So they are attached to the result, if it has a value for each pass.
with_groups_of <- function(values, result) {
  design <- attr(values, "design")
  fits <- !is.null(design) &&
    utils::tail(extents_of(result), 1) == design[["n"]]
  if (fits) as_replicates(result, design) else result
}
