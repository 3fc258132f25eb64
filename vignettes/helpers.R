# What the vignettes and bench/pages share. Nothing here may change how a result
# prints: readers must see what the same code gives in a new session.
library(antithetic)
options(width = 80) # R's default, which knitr narrows
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7.5, fig.height = 3.6, dpi = 120
)

# Plain Markdown has no captions, so figures are written as HTML. Give every
# figure's chunk a `fig.cap`, which may hold Markdown, and a `fig.alt` that
# says what the figure shows to someone who cannot see it.
knitr::knit_hooks$set(plot = function(path, options) {
  one_line <- function(text) gsub("\\s+", " ", paste(text, collapse = " "))
  alt <- one_line(options$fig.alt)
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;")
  for (symbol in names(entities)) {
    alt <- gsub(symbol, entities[[symbol]], alt, fixed = TRUE)
  }
  paste0(
    "\n\n<figure style=\"margin: 1.5em 0\">\n<img src=\"", path, "\" alt=\"",
    alt, "\" width=\"", round(96 * options$fig.width), "\" />\n",
    "<figcaption style=\"color: #444; margin: 0 2em\">\n\n",
    one_line(options$fig.cap), "\n\n</figcaption>\n</figure>\n\n"
  )
})

# Okabe and Ito's colours, which colour-blind readers can tell apart.
colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

stored <- function(name) {
  read.csv(file.path("results", paste0(name, ".csv")), check.names = FALSE)
}

show_code <- function(file, language = "r") {
  cat(paste0("```", language), readLines(file), "```", sep = "\n")
}

as_study <- function(table) {
  structure(table, class = c("anti_study", "data.frame"))
}

rounded <- function(x, digits = 2) {
  text <- formatC(signif(x, digits), digits, format = "fg", big.mark = ",")
  replace(trimws(text), is.na(x), "")
}

# A time to a given error is an extrapolation, which we do not take far.
capped <- function(x) ifelse(x > 100, "over 100", rounded(x))

span <- function(x, digits = 2) {
  paste(unique(rounded(range(x), digits)), collapse = " to ")
}

show_table <- function(table, names = colnames(table), digits = 2) {
  numeric <- vapply(table, function(x) {
    is.numeric(x) || all(grepl("^((over )?[0-9][0-9.,]*(\\\\[*])?)?$", x))
  }, NA)
  doubles <- vapply(table, is.double, NA)
  table[doubles] <- lapply(table[doubles], rounded, digits)
  table[] <- lapply(table, function(x) replace(as.character(x), is.na(x), ""))
  knitr::kable(
    table,
    col.names = names, row.names = FALSE, align = ifelse(numeric, "r", "l")
  )
}

panels <- function(rows, columns) {
  par(mfrow = c(rows, columns))
  par(mar = c(3.2, 3.4, 1.6, 0.8), mgp = c(2.1, 0.7, 0))
}
