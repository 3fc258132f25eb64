#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UBSan, the threaded ones under ThreadSanitizer, and the
# garbage collection tests at every allocation. Needs Linux, g++ and what tools/test.R installs.
# A first argument picks one of: address, thread, gc. A second picks test files by a pattern.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export TESTTHAT_PARALLEL=false

# Builds a copy with the given flags, so that no instrumented object stays in src.
build() {
  rm -rf "$work/library" "$work/package"
  mkdir "$work/library" "$work/package"
  cp -r DESCRIPTION NAMESPACE R data inst src "$work/package"
  find "$work/package/src" -name '*.o' -delete
  printf 'CXX17 = g++\nCXX17FLAGS = -g1 -O1 %s\nLDFLAGS += %s\n' "$1" "$1" >"$work/Makevars"
  R_MAKEVARS_USER="$work/Makevars" MAKEFLAGS="-j$(nproc)" R CMD INSTALL --preclean --no-test-load \
    --no-byte-compile --no-docs -l "$work/library" "$work/package" >"$work/log" 2>&1 ||
    { cat "$work/log"; exit 1; }
}

# R itself is not instrumented, so the sanitizer's runtime is preloaded. Reports go to files, which
# also catches those of child processes. setarch keeps the addresses where ThreadSanitizer wants them.
run_tests() {
  local preload=$1 filter=$2 options="log_path=$work/report"
  R_LIBS="$work/library${R_LIBS:+:$R_LIBS}" NOT_CRAN=true ASAN_OPTIONS="$options:detect_leaks=0" \
    UBSAN_OPTIONS="$options:print_stacktrace=1" TSAN_OPTIONS="$options:die_after_fork=0" \
    setarch -R R CMD env LD_PRELOAD="$preload" "$(R RHOME)/bin/exec/R" --no-echo --no-save <<EOF ||
testthat::test_dir("tests/testthat", "$filter", "check", package = "antithetic", load_package = "installed")
EOF
    echo "The tests failed." >"$work/report.tests"
  if cat "$work"/report.* 2>/dev/null; then exit 1; fi
}

runtime() { echo "$(g++ -print-file-name="lib$1.so") $(g++ -print-file-name=libstdc++.so)"; }

for check in ${1:-address thread gc}; do
  echo "== $check"
  case $check in
    address)
      build "-fsanitize=address,undefined,float-cast-overflow -D_GLIBCXX_ASSERTIONS"
      run_tests "$(runtime asan)" "${2:-}"
      ;;
    thread)
      build "-fsanitize=thread"
      run_tests "$(runtime tsan)" "${2:-threads|regression-sample|code-generator}"
      ;;
    gc)
      build ""
      ANTITHETIC_GC_STEP=1 run_tests "" "${2:-settings|garbage}"
      ;;
    *) echo "Unknown check: $check" >&2 && exit 2 ;;
  esac
done
echo "No reports."
