// Makes wide registers safe under GCC on Windows. Only avx2.cpp and avx512.cpp may include this,
// and they must include it first.
//
// GCC there aligns the stack to 16 bytes, yet saves 32- and 64-byte registers on it with moves that
// crash unless they are aligned (GCC bug 54412). The assembler macros below turn every such move
// into its unaligned twin, which is as fast. The assembler has an option for this, but R CMD check
// notes any such flag.
#pragma once

#include "x86.h"

#if defined(ANTITHETIC_X86_LANES) && defined(ANTITHETIC_MISALIGNED_STACK)

asm(R"(
.ifndef antithetic_copies
  .set antithetic_copies, 0
  .macro vmovapd operands:vararg
    vmovupd \operands
  .endm
  .macro vmovaps operands:vararg
    vmovups \operands
  .endm
  .macro vmovdqa operands:vararg
    vmovdqu \operands
  .endm
  .macro vmovdqa32 operands:vararg
    vmovdqu32 \operands
  .endm
  .macro vmovdqa64 operands:vararg
    vmovdqu64 \operands
  .endm
.endif
.set antithetic_copies, antithetic_copies + 1
)");

// The macros act only within one assembler file. Link-time optimisation regroups the code into new
// files, and puts both copies of the block above into the first. So this function asks the
// assembler how many copies it has seen: one in an ordinary build, and otherwise two or none.
static inline bool wide_moves_are_safe() {
  int copies = 0;
  asm(".ifdef antithetic_copies\n  movl $antithetic_copies, %0\n.endif" : "+r"(copies));
  return copies == 1;
}

#else

static inline bool wide_moves_are_safe() { return true; }

#endif
