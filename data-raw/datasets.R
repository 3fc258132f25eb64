# Builds data/ from the tables beside this file. Run from the repository's root.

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
