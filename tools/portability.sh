#!/usr/bin/env bash
# Checks the C++ code with other compilers and on other platforms. Arguments pick parts:
#
#   windows   The engine, built by MinGW and run under wine
#   arm       The engine, built for aarch64 and run under qemu
#   clang     The engine, built by clang++
#   package   All sources compiled for aarch64, and the package's tests under clang++
#
# The engine is all that is free of R and LAPACK. Its results must match those of a g++ build on
# this machine, which must be x86-64 Linux. Debian has the tools:
#
#   apt-get install g++-mingw-w64-x86-64-posix wine wine64 g++-aarch64-linux-gnu qemu-user clang
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/flags.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mingw=x86_64-w64-mingw32
engine=(src/kernels/*.cpp src/hmc/{chains,integrator}.cpp src/regression/coordinates.cpp
  tools/portability/engine.cpp)
strict=(-O2 -pthread -Wall -Wextra -Werror -Wno-psabi)

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# compile FOLDER COMPILER [FLAG ...] compiles each of the engine's sources into that folder.
compile() {
  local folder=$work/$1
  shift
  mkdir "$folder"
  for source in "${engine[@]}"; do
    printf '%s\0' "$source" -o "$folder/$(basename "$source" .cpp).o"
  done | xargs -0 -n 3 -P "$(nproc)" "$@" "${flags[@]}" "${strict[@]}" -c
}

# run_here COMPILER
run_here() {
  compile "$1" "$1"
  "$1" -pthread "$work/$1"/*.o -o "$work/$1/engine"
  "$work/$1/engine" >"$work/$1.txt"
}

# compare NAME PATH ... compares the results in NAME.txt with those of g++.
compare() {
  Rscript tools/portability/compare.R "$work/g++.txt" "$work/$1.txt" "${@:2}"
}

# Counts the instructions in an object file that need 32- or 64-byte alignment.
aligned_wide_moves() {
  $mingw-objdump -d "$1" | grep -E '\sv(movap[sd]|movdqa(32|64)?|movnt[a-z]+)\s' |
    grep '%[yz]mm' | grep -c '(' || true
}

# Debian patches its MinGW never to write aligned wide moves, which would hide a fault in our repair
# (src/kernels/unaligned_moves.h). So this plays the worst compiler: it makes every wide move in the
# assembly an aligned one. The program must then work with the repair, and crash without it.
check_windows() {
  export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winedbg.exe='
  compile windows $mingw-g++-posix -save-temps=obj
  mkdir "$work/unrepaired"
  cp "$work"/windows/*.o "$work/unrepaired"
  for file in avx2 avx512; do
    sed -E '/%[yz]mm/ { s/vmovup([sd])/vmovap\1/; s/vmovdqu(32|64)?\b/vmovdqa\1/ }' \
      "$work/windows/$file.s" >"$work/aligned.s"
    $mingw-as "$work/aligned.s" -o "$work/windows/$file.o"
    sed '/\.macro/,/\.endm/d' "$work/aligned.s" | $mingw-as -o "$work/unrepaired/$file.o"
    before=$(aligned_wide_moves "$work/unrepaired/$file.o")
    after=$(aligned_wide_moves "$work/windows/$file.o")
    echo "$file: $before aligned wide moves without the repair, $after with it"
    [ "$before" -gt 0 ] || fail "$file has no wide moves"
    [ "$after" = 0 ] || fail "$file can crash on Windows"
  done
  for build in windows unrepaired; do
    $mingw-g++-posix -static -pthread "$work/$build"/*.o -o "$work/$build.exe"
  done
  wine "$work/windows.exe" >"$work/windows.txt"
  compare windows "${paths[@]}"
  if [ ${#paths[@]} -gt 1 ]; then
    ! wine "$work/unrepaired.exe" &>/dev/null || fail "the test cannot see a misaligned move"
    echo "Without the repair, it crashes"
  fi

  # Link-time optimisation can bypass the repair, so such a build must use the portable code. The
  # program succeeds if it has only that.
  echo '#include "kernels/kernels.h"
    int main() { return antithetic::simd_paths().size() == 1 ? 0 : 1; }' >"$work/paths.cpp"
  local engine=(src/kernels/*.cpp "$work/paths.cpp")
  compile optimised $mingw-g++-posix -flto
  for partition in one max; do
    $mingw-g++-posix -O2 -flto -flto-partition=$partition -static "$work"/optimised/*.o \
      -o "$work/paths.exe" 2>"$work/link.log" || fail "$(cat "$work/link.log")"
    wine "$work/paths.exe" || fail "-flto-partition=$partition did not fall back"
  done
  echo "With link-time optimisation, it falls back on the portable code"
  wineserver --wait
}

check_arm() {
  compile arm aarch64-linux-gnu-g++
  aarch64-linux-gnu-objdump -dC "$work/arm/portable.o" >"$work/disassembly"
  for kernel in LatentErrors ProbitSweep LikelihoodKernel ResponseKernel EffectsKernel TallProducts \
    Stein Multiply along_directions flow; do
    read -r neon scalar < <(awk -v name="antithetic::$kernel<" '
      /^[0-9a-f]+ </ { inside = index($0, name) > 0 }
      inside && /\tfml[as]\tv[0-9]+\.2d/ { neon++ }
      inside && /\tfn?m(add|sub)\td/ { scalar++ }
      END { print neon + 0, scalar + 0 }' "$work/disassembly")
    echo "$kernel: $neon NEON and $scalar scalar fused multiply-adds"
    [ "$neon" -gt "$scalar" ] || fail "$kernel does not run on NEON"
  done
  aarch64-linux-gnu-g++ -static -pthread "$work"/arm/*.o -o "$work/arm/engine"
  qemu-aarch64 "$work/arm/engine" >"$work/arm.txt"
  compare arm portable
}

check_clang() {
  run_here clang++
  compare clang++ "${paths[@]}"
}

check_package() {
  each_source aarch64-linux-gnu-g++ "${flags[@]}" "${strict[@]}" -c {} -o /dev/null
  mkdir "$work/package"
  cp -r DESCRIPTION NAMESPACE R data inst src tests tools "$work/package"
  find "$work/package/src" \( -name '*.o' -o -name '*.so' \) -delete
  echo "CXX17 = clang++" >"$work/Makevars"
  (cd "$work/package" && R_MAKEVARS_USER="$work/Makevars" Rscript tools/test.R)
}

[ $# -gt 0 ] || set -- windows arm clang package
for part in "$@"; do
  [ "$(type -t "check_$part")" = function ] || fail "there is no part called $part"
done

if [ "$*" != package ]; then
  echo "== g++"
  run_here g++
  mapfile -t paths < <(cut -d ' ' -f 1 "$work/g++.txt" | uniq)
  compare g++ "${paths[@]}"
fi
for part in "$@"; do
  echo "== $part"
  "check_$part"
done
