# Writes README.md and docs/ from bench/pages and the stored results. Run it
# from the package's root, with the package installed. With the argument
# `check`, it changes nothing, and fails if a page is out of date.
source(file.path("vignettes", "helpers.R"))

table_in <- function(folder) {
  folder <- normalizePath(file.path("bench", folder))
  function(name) {
    read.csv(file.path(folder, paste0(name, ".csv")), check.names = FALSE)
  }
}
stored <- table_in("results")
public <- table_in("public")

lines_of_page <- function(source) {
  made <- knitr::knit(source, tempfile(), quiet = TRUE, envir = new.env())
  text <- trimws(paste(readLines(made), collapse = "\n"))
  text <- gsub("``` r", "```r", text, fixed = TRUE) # knitr's versions differ
  c(
    paste0("<!-- bench/pages.R writes this file. Edit ", source, ". -->"), "",
    strsplit(gsub("\n{3,}", "\n\n", text), "\n")[[1]]
  )
}

# The examples' output is left out, since its last digits depend on the CPU.
own_lines <- function(lines) lines[!startsWith(lines, "#>")]

knitr::render_markdown()
knitr::opts_chunk$set(error = FALSE)
for (source in list.files(file.path("bench", "pages"), full.names = TRUE)) {
  page <- sub("Rmd$", "md", basename(source))
  if (page != "README.md") page <- file.path("docs", page)
  lines <- lines_of_page(source)
  if (!"check" %in% commandArgs(trailingOnly = TRUE)) {
    writeLines(lines, page)
  } else if (!identical(own_lines(lines), own_lines(readLines(page)))) {
    stop(page, " is out of date: run `Rscript bench/pages.R`.", call. = FALSE)
  }
}
