# The argument `file` of anti_brm(), which keeps a fit for later calls.

fit_path <- function(file) {
  if (!is.character(file) || length(file) != 1 || is.na(file)) {
    refuse("file", "one file name", file)
  }
  folder <- getOption("brms.cache_folder")
  if (!is.null(folder) && dirname(file) == ".") {
    file <- file.path(folder, basename(file))
  }
  if (grepl("[.]rds$", file, ignore.case = TRUE)) file else paste0(file, ".rds")
}

# Returns NULL if there is no saved fit to use. The folder is checked here, so
# that a missing one is reported before any sampling.
read_saved_fit <- function(run) {
  if (is.null(run[["file"]])) return(NULL)
  path <- fit_path(run$file)
  if (!dir.exists(dirname(path))) {
    abort(
      "`file` is in the folder ", quoted(dirname(path)), ", which is missing."
    )
  }
  if (!file.exists(path) || run$file_refit == "always") return(NULL)
  fit <- try_or(readRDS(path))
  if (!inherits(fit, "brmsfit")) {
    abort(
      "`file` is ", quoted(path), ", which exists and holds no brmsfit. To ",
      "overwrite it, set `file_refit = \"always\"`."
    )
  }
  fit$file <- path
  # A fit that was saved with `chains = 0` cannot serve a call that asks for
  # draws.
  if (has_draws(fit) || run$least == 0) fit
}

is_same_brms_model <- function(saved, shell, run) {
  # Threads change the program and its data, but not the model.
  threaded <- !is.null(saved$threads$threads)
  if (threaded) shell$threads <- saved$threads
  code <- brms::stancode(shell, regenerate = if (threaded) TRUE)
  !brms::brmsfit_needs_refit(
    saved, brms::standata(shell), code, shell$data,
    algorithm = "sampling", silent = run$silent > 0,
    verbose = isTRUE(getOption("brms.verbose"))
  )
}

# The fit is returned even if it cannot be written.
save_fit <- function(fit, run) {
  fit$file <- fit_path(run$file)
  tryCatch(
    saveRDS(fit, fit$file, compress = run$file_compress),
    error = function(e) {
      warn("The fit could not be saved to `file`: ", conditionMessage(e))
    }
  )
  fit
}
