#!/usr/bin/env bash
# Builds the package and runs R CMD check --as-cran. Any error, warning or note of ours fails.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Debugging symbols, which come from R's own flags, would make the package many times larger.
{ cat "${R_MAKEVARS_USER:-/dev/null}" && echo "CXX17FLAGS += -g0"; } >Makevars
export R_MAKEVARS_USER="$work/Makevars"
# These two need the internet, and judge the submission rather than the package.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# .ci/run says which suggested packages only current R has.
export _R_CHECK_FORCE_SUGGESTS_=false
# R would ask CRAN's web site whether an absent package is orphaned. It gets an empty list instead.
mkdir -p web/packages
Rscript -e 'saveRDS(cbind(Package = "", Maintainer = "")[0, ], "web/packages/packages.rds")'
export R_CRAN_WEB=file://$work
# A version between releases ends in 9000.
export _R_CHECK_CRAN_INCOMING_SKIP_LARGE_VERSION_=true
# Inconsolata, R's default font for the manual, is missing from small TeX installations.
export R_RD4PDF=times,hyper

R CMD build "$root"
[ "$(cat antithetic_*.tar.gz | wc -c)" -lt 5000000 ] || { echo "The tarball is over 5 MB." && exit 1; }
manual=$(command -v pdflatex >/dev/null || echo --no-manual)
R CMD check --as-cran $manual antithetic_*.tar.gz || true
tail -n 60 antithetic.Rcheck/tests/*.fail 2>/dev/null || true
grep -q '^Status:' antithetic.Rcheck/00check.log

# Two notes are not ours: Debian's BH only points to the system's Boost, and those packages are absent.
# A third is accepted: the installed package is over 5 MB, but would not be without its compiled code.
Rscript - <<'EOF'
found <- tools::check_packages_in_dir_details(logs = "antithetic.Rcheck/00check.log")
stub <- grepl("^'LinkingTo' for .BH. is unused as it has no 'include' directory$", found$Output)
absent <- grepl(
  "^Packages? suggested but not available for checking:([ ,\n]+.(RTMB|cmdstanr|ggeffects|tidybayes|SimDesign|simr|rsimsum).)+$", found$Output
)
files <- list.files("antithetic.Rcheck/antithetic", recursive = TRUE, full.names = TRUE)
uncompiled <- sum(file.size(files[!grepl("/libs/", files)]))
size <- found$Check == "installed package size" & uncompiled < 5 * 2^20
accepted <- stub | absent | size
quit(status = any(found$Status %in% c("NOTE", "WARNING", "ERROR", "FAILURE") & !accepted))
EOF
