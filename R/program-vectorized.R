#' Couple replicates that are drawn all at once
#'
#' For a model such as `function(n) f(rnorm(n), rbeta(n, 2, 8))`, in which each
#' call of a generator draws for all replicates. Each replicate keeps its law,
#' and the average over them has a smaller error.
#'
#' A call is coupled if its length is a multiple of `n`, and each of its draws
#' serves one replicate alone. That is found by trial: `f` is first called at
#' least three times for about a hundred replicates, with its output and
#' messages hidden. Some replicates are given other draws, and the rest must not
#' change. So a sample of 1,000 patients in 1,000 replicates is left as it is,
#' and `matrix(rnorm(n * 20), n)` may be filled by rows or by columns.
#'
#' Draws in compiled code, and calls of other lengths, are not coupled. One
#' message says so if nothing is. With the default coupling, a replicate's first
#' few draws come from a lattice, and the rest form a Latin hypercube. If each
#' replicate draws a whole sample, [anti_replicate()] gains more on power and
#' coverage.
#'
#' @inheritSection coupled-code The workspace
#' @param f A function whose first argument is the number of replicates. It must
#'   return a value for each of them: a vector, the rows of a data frame, the
#'   rows or columns of a matrix, or a list with such parts.
#' @param n The number of replicates.
#' @param ... Passed on to `f`.
#' @inheritParams anti_replicate
#' @return The value of `f(n, ...)`, for [anti_summary()].
#' @export
#' @examples
#' model <- function(n) {
#'   risk <- rbeta(n, 20, 80)
#'   ratio <- rlnorm(n, -0.3, 0.15)
#'   data.frame(cost = rgamma(n, 25, 0.01), effect = 10 * risk * (1 - ratio))
#' }
#' results <- anti_vectorized(model, 2000, seed = 1)
#' anti_summary(results, statistic = function(x) mean(x$cost) / mean(x$effect))
anti_vectorized <- function(f, n, ..., k = NULL, coupling = "leading",
                            seed = NULL) {
  check_function(f, "f")
  n <- check_whole(n, "n", 1, limits$runs)
  coupling <- as_coupling(coupling, "leading")
  groups <- replicate_design(n, if (!is.null(k)) check_k(k, coupling))
  check_own_arguments(f, names(sys.call()))
  key <- random_key(seed)
  force(list(...))
  call_f <- function(across, key) {
    program <- new_program(bquote(f(.(across$n), ...)), frame, FALSE, FALSE)
    run_across(program, across, key)
  }
  frame <- environment()
  found <- find_sites(call_f, if (n == 110) 130 else 110)
  design <- run_design(group_sizes(groups), 1, coupling, key)
  done <- call_f(across_spec(n, found$sites, design, group_sizes(groups)), key)
  tell_of_changes(list(done$changes), "`f`")
  if (done$notes$seeded > 0 || !done$notes$ready || done$notes$draws == 0) {
    tell_of_coupling(done$notes, "`f`", "call")
  } else if (done$records$coupled == 0) {
    inform("Nothing was coupled. ", found$why, class = "antithetic_uncoupled")
  }
  value <- done$values[[1]]
  if (is.null(k)) value else with_groups(value, groups)
}

check_own_arguments <- function(f, given) {
  ours <- c("n", "k", "coupling", "seed")
  clashes <- Reduce(intersect, list(ours, given, names(formals(f))[-1]))
  if (length(clashes) == 0) return()
  abort(
    "Both `f` and `anti_vectorized()` have the argument ",
    listing(ticked(clashes)), ". Give a function that sets the one of `f`, ",
    "and takes only the number of replicates."
  )
}

no_sites <- list(site = double(), each = double(), by_row = logical())

# What src/code/across.h reads. A trial has no groups.
across_spec <- function(n, sites, design = NULL, sizes = NULL, redrawn = NULL) {
  list(
    n = n, sites = sites, sizes = as.double(sizes),
    redrawn = as.logical(redrawn), leads = isTRUE(design$leads), k = 1,
    method = design$method %||% "independent", steps = design$steps %||% 1
  )
}

run_across <- function(program, across, key) {
  program$keeps_errors <- TRUE
  design <- run_design(1, 1, anti_coupling("independent"), key)
  study <- new_study(program, design, c)
  batch <- c(batches_of(design, 1, NULL)[[1]], list(across = across))
  changes <- with_runner(study, NULL, NULL, function(run, workspace) {
    run(list(batch))
  })
  c(study$parts[[1]], list(changes = changes))
}

# A site is a place in the code that calls a generator. Returns the `sites` to
# couple, and the reason `why` to give if there are none. The trials have `size`
# replicates.
find_sites <- function(call_f, size) {
  trial <- function(sites, redrawn) {
    spec <- across_spec(size, sites, redrawn = redrawn)
    utils::capture.output(done <- tryCatch(
      suppressWarnings(suppressMessages(call_f(spec, 0))),
      error = function(e) if (is_time_limit(e)) stop(e) else e
    ))
    done
  }
  first <- trial(no_sites, NULL)
  if (inherits(first, "error")) {
    return(list(sites = no_sites, why = paste0(
      "To tell which draws are whose, `f` must also work for ", size,
      " replicates. It gave the error: ", conditionMessage(first)
    )))
  }
  check_by_replicate(first$values[[1]], size)
  # An irregular half, so that no lag or stride goes unnoticed.
  half <- sin(seq_len(size)^2) > 0
  are_separate <- function(sites) {
    keeps_others <- function(redrawn) {
      again <- trial(sites, redrawn)
      !inherits(again, "error") && identical(
        shares_of(again$values[[1]], size, !redrawn),
        shares_of(first$values[[1]], size, !redrawn)
      )
    }
    keeps_others(half) && keeps_others(!half)
  }
  each <- first$records$count / size
  sites <- as_table(list(
    site = first$records$site, each = each, by_row = logical(length(each))
  ))[each >= 1 & is_whole(each), ]
  why <- if (nrow(sites) == 0) {
    "`f` calls none of R's generators with a length that is a multiple of `n`."
  } else {
    paste(
      "The value of each replicate changed with the draws of others, so they",
      "are not separate replicates, and `anti_summary()` may misjudge them."
    )
  }
  list(sites = separate_sites(sites, are_separate), why = why)
}

# The `sites` whose draws each serve one replicate, when they are dealt out by
# columns or else by rows. Most models pass at once, so the sites are tried
# together, and then in halves.
separate_sites <- function(sites, are_separate) {
  if (nrow(sites) == 0 || are_separate(sites)) return(sites)
  by_rows <- replace(sites, "by_row", TRUE)
  if (any(sites$each > 1) && are_separate(by_rows)) return(by_rows)
  if (nrow(sites) == 1) return(sites[0, ])
  first <- seq_len(nrow(sites) %/% 2)
  rbind(
    separate_sites(sites[first, ], are_separate),
    separate_sites(sites[-first, ], are_separate)
  )
}

# What a value holds for the `chosen` ones of its n replicates.
shares_of <- function(x, n, chosen) {
  side <- if (!is.data.frame(x)) match(n, extents_of(x)) else NA
  if (is.na(side) || !is.atomic(x) && !is.list(x)) {
    return(if (is.list(x)) flattened(lapply(x, shares_of, n, chosen)))
  }
  x <- unclass(x)
  own <- if (is.null(dim(x))) chosen else chosen[slice.index(x, side)]
  list(without_environments(x[own]))
}

check_by_replicate <- function(value, size) {
  if (length(shares_of(value, size, rep(TRUE, size))) > 0) return()
  abort(
    "`f` must return a value for each replicate, but for ", size, " of them ",
    "it returned nothing with that length, or with that many rows or columns. ",
    "Take summaries, or stack a table's columns, afterwards."
  )
}

# The replicates of a table or a matrix may be its rows.
with_groups <- function(x, design) {
  side <- match(design[["n"]], extents_of(x))
  if (is.data.frame(x) || is.na(side)) return(structure(x, design = design))
  as_replicates(x, design, if (side < length(dim(x))) side)
}
