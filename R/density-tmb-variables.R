# The names of a TMB model's parameters, and the quantities that it reports.

# One name for each element of `env$par`.
tmb_parameter_names <- function(env) {
  counts <- table(factor(names(env$par), unique(names(env$par))))
  names <- lapply(names(counts), function(name) {
    value <- env$parameters[[name]]
    if (length(value) != counts[[name]]) return(indexed(name, counts[[name]]))
    # `map` gives each element's place among the free values, from 0.
    map <- attr(value, "map")
    if (is.null(map)) return(element_names(name, value))
    element_names(name, attr(value, "shape"))[match(seq_along(value) - 1, map)]
  })
  check_variable_names(as.character(unlist(names)), "The parameters' names")
}

# `mu`, `theta[1]` or `S[1,2]`. In a list, the element's number comes first.
element_names <- function(name, value, outer = NULL) {
  if (length(value) == 0) return(character())
  if (is.list(value)) {
    inner <- function(i) element_names(name, value[[i]], c(outer, i))
    return(unlist(lapply(seq_along(value), inner)))
  }
  if (length(value) == 1 && is.null(outer)) return(name)
  cells <- arrayInd(seq_along(value), dim(value) %||% length(value))
  indices <- c(as.list(outer), unname(asplit(cells, 2)))
  paste0(name, "[", do.call(paste, c(indices, sep = ",")), "]")
}

# One element for REPORT() and one for ADREPORT(), each with the names of its
# `variables`, and a `call` that gives their values at `x`. The call's results
# number `width`, and the variables are at `places` among them. Names in `taken`
# are left out.
tmb_reports <- function(obj, x, taken) {
  env <- obj$env
  # With `intern` or `integrate`, some parameters are no longer in `x`.
  if (length(x) != sum(lengths(env$parameters))) return(list())
  values <- Filter(holds_numbers, obj$report(x))
  values <- values[order(as.character(names(values)), method = "radix")]
  plain <- report_part(values, taken, function() {
    chosen <- call("[", as.call(list(obj$report, quote(x))), names(values))
    call("as.double", call("unlist", chosen, use.names = FALSE))
  })
  shapes <- if (env$DLL != "RTMB") lapply(env$ADreportDims, array, data = 0)
  taped <- report_part(shapes, c(taken, names(values)), function() {
    reporter <- TMB::MakeADFun(
      env$data, env$parameters,
      type = "ADFun", ADreport = TRUE, DLL = env$DLL, silent = env$silent
    )
    as.call(list(reporter$env$f, quote(x)))
  })
  list(plain, taped)
}

holds_numbers <- function(x) {
  if (is.list(x)) all(vapply(x, holds_numbers, NA)) else is.numeric(x)
}

report_part <- function(values, taken, make_call) {
  names <- Map(element_names, names(values), values)
  unwanted <- names(values) %in% taken | duplicated(names(values)) |
    startsWith(as.character(names(values)), ".")
  places <- which(!rep(unwanted, lengths(names)))
  list(
    variables = unlist(names, use.names = FALSE)[places], places = places,
    width = sum(lengths(names)), call = if (length(places) > 0) make_call()
  )
}

# The variables numbered `keep`, which is in order: parameters, then reports.
tmb_variables <- function(columns, keep, reports) {
  first <- length(columns)
  result <- columns[keep[keep <= first]]
  for (part in reports) {
    places <- part$places[(first + seq_along(part$places)) %in% keep]
    first <- first + length(part$places)
    if (length(places) == 0) next
    result <- c(result, map_draws(
      part$call, columns, part$width, places, "The model's report"
    ))
  }
  result
}
