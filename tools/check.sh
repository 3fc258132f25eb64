#!/usr/bin/env bash
# Builds the package and runs R CMD check --as-cran. Any error, warning or note fails.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Debugging symbols, which come from R's own flags, would take the package past 5 MB.
echo "CXX17FLAGS += -g0" >Makevars
export R_MAKEVARS_USER="$work/Makevars"
# These two need the internet, and judge the submission rather than the package.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false

R CMD build "$root"
manual=$(command -v pdflatex >/dev/null || echo --no-manual)
R CMD check --as-cran $manual antithetic_*.tar.gz || true
if ! grep -q '^Status: OK' antithetic.Rcheck/00check.log; then
  tail -n 60 antithetic.Rcheck/tests/*.fail 2>/dev/null || true
  exit 1
fi
