#!/usr/bin/env bash
# Style and static checks. Needs lintr, g++, clang-format and clang-tidy.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/flags.sh

echo "lintr"
Rscript tools/lint.R

echo "clang-format"
find src inst tests bench vignettes \( -name '*.h' -o -name '*.cpp' \) ! -name 'RcppExports.*' \
  ! -path 'src/units/*' -print0 | xargs -0 clang-format --dry-run -Werror

echo "g++ -Wall -Wextra -Werror"
each_source g++ "${flags[@]}" -Wall -Wextra -Wpedantic -Werror -fsyntax-only {}

echo "clang-tidy, with clang's -Wall -Wextra"
each_source clang-tidy --quiet {} -- "${flags[@]}" -Wall -Wextra 2>&1 |
  { grep -v 'warnings generated' || true; }
