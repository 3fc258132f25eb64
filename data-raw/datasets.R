# Builds data/ and inst/extdata/. Run from the package's root.

# Table 1 of Craiu and Meng (2005) has one row a cell; the data, one a patient.
cells <- read.csv("data-raw/lupus.csv")
cell <- rep(seq_len(nrow(cells)), cells$total)
lupus <- data.frame(
  disease = as.integer(sequence(cells$total) <= cells$cases[cell]),
  igg = cells$igg[cell],
  iga = cells$iga[cell]
)
save(lupus, file = "data/lupus.rda", compress = "bzip2")

mixture <- read.csv("data-raw/mixture.csv")
save(mixture, file = "data/mixture.rda", compress = "bzip2")

# MASS::birthwt, with words for its codes, as a spreadsheet would hold it.
words <- function(x) c("no", "yes")[x + 1]
births <- with(MASS::birthwt, data.frame(
  low = words(low), age, weight = round(lwt * 0.45359237, 1),
  race = c("white", "black", "other")[race], smoker = words(smoke),
  hypertension = words(ht), irritability = words(ui)
))
write.csv(births, "inst/extdata/births.csv", quote = FALSE, row.names = FALSE)
