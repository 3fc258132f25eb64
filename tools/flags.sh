# For scripts that compile the sources without R's make. Others' headers count as the system's.
flags=(-std=gnu++17 -DNDEBUG -Iinst/include -Isrc $(grep '^PKG_CPPFLAGS' src/Makevars | grep -o ' -D[^ ]*'))
while read -r folder; do flags+=(-isystem "$folder"); done < <(Rscript -e '
  packages <- c("BH", "Rcpp", "RcppArmadillo", "sitmo")
  folders <- sapply(packages, function(p) system.file("include", package = p))
  writeLines(c(R.home("include"), folders[nzchar(folders)]))')

# Runs a command on each handwritten source, which {} stands for.
each_source() {
  find src -name '*.cpp' ! -name 'RcppExports.cpp' ! -path 'src/units/*' -print0 |
    xargs -0 -P "$(nproc)" -I{} "$@"
}
