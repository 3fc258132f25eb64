#!/usr/bin/env bash
# Builds and tests with clang++, and cross-compiles for aarch64.
# Needs clang++, aarch64-linux-gnu-g++ and what tools/test.R installs.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/flags.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo "aarch64"
each_source aarch64-linux-gnu-g++ "${flags[@]}" -O2 -Wall -Wextra -Werror -Wno-psabi \
  -c {} -o /dev/null

echo "clang++"
cp -r DESCRIPTION NAMESPACE R data inst src tests tools "$work"
find "$work/src" \( -name '*.o' -o -name '*.so' \) -delete
echo "CXX17 = clang++" >"$work/Makevars"
(cd "$work" && R_MAKEVARS_USER="$work/Makevars" Rscript tools/test.R)
