#!/usr/bin/env bash
# Runs a command on current R with every suggested package, which come from conda-forge or else from
# CRAN. By default it runs the tests, with those that compile Stan, brms and TMB models.
# It needs micromamba, and keeps what it installs for a week.
set -euo pipefail
cd "$(dirname "$0")/.."
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/antithetic/current
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [ $# = 0 ]; then set -- env ANTITHETIC_SLOW_TESTS=true Rscript tools/test.R; fi

# conda-forge lacks these, or lags behind CRAN. The second list is what they need.
from_cran='c("CholWishart", "marginaleffects", "rsimsum", "RTMB", "simr", "tidybayes")'
built=(cmdstan r-base r-checkmate r-formula r-ggdist r-rcppeigen r-car r-ggridges r-lmertest r-pbkrtest r-plyr)
built+=($(Rscript -e 'source("tools/setup.R")' \
  -e "own <- c(rownames(installed.packages(priority = 'base')), $from_cran)" \
  -e 'cat(paste0("r-", tolower(setdiff(package_of(declared(every_field)), own))))'))

stamp=$prefix/antithetic-packages
if [ -n "$(find "$stamp" -mtime +7 2>/dev/null)" ]; then rm -rf "$prefix"; fi
if [ "$(cat "$stamp" 2>/dev/null)" != "${built[*]}" ]; then
  verb=$([ -d "$prefix/conda-meta" ] && echo install || echo create)
  micromamba "$verb" --yes --prefix "$prefix" --override-channels --channel conda-forge \
    "${built[@]}" >/dev/null
  echo "${built[*]}" >"$stamp"
fi

# The system's R has other libraries, and objects that were compiled for it would not link.
export R_LIBS='' R_LIBS_SITE='' R_LIBS_USER=$prefix/lib/R/library R_MAKEVARS_USER=$work/Makevars
mkdir "$work/source"
tar -c --exclude=.git --exclude='*.o' --exclude='*.so' . | tar -x -C "$work/source"
cd "$work/source"

# Packages from CRAN need only work here, and unoptimised they compile several times sooner.
printf '%s += -O0 -g0\n' CFLAGS CXX{,11,14,17}FLAGS >"$R_MAKEVARS_USER"
micromamba run --prefix "$prefix" Rscript -e 'source("tools/setup.R")' \
  -e 'install_missing(declared(every_field))'

# conda-forge builds rstan against a newer TBB than Stan's headers assume.
echo 'CPPFLAGS += -DTBB_INTERFACE_NEW' >"$R_MAKEVARS_USER"
printf '%s += -g0\n' CXX{,14,17}FLAGS >>"$R_MAKEVARS_USER"
if command -v ccache >/dev/null; then echo 'CXX17 := ccache $(CXX17)' >>"$R_MAKEVARS_USER"; fi
CCACHE_NOHASHDIR=true micromamba run --prefix "$prefix" "$@"
