// Comes before Highway's headers, in each file that is compiled once for each vector target.
#pragma once

// The kernels keep vectors in arrays, which needs their size at compile time. ARM's SVE and
// RISC-V's vectors have none, so ARM runs NEON and RISC-V runs scalar code.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
