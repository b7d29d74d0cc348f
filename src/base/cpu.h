/* Which kernels this CPU may run. The BITLANE_CPU environment variable caps it. */
#ifndef BL_BASE_CPU_H
#define BL_BASE_CPU_H

#include <stdatomic.h>
#include <stdbool.h>

#include "base/error.h"

#if defined(__x86_64__)
#define BL_X86 1
#else
#define BL_X86 0
#endif

#if defined(__aarch64__)
#define BL_ARM 1
#else
#define BL_ARM 0
#endif

#define BL_VECTORS (BL_X86 || BL_ARM)

/* Each architecture has its own ladder, and the two share their numbers. */
enum bl_cpu_level {
    BL_CPU_SCALAR,
    BL_CPU_VECTOR, /* AVX2 or NEON */

    BL_CPU_AVX2 = BL_CPU_VECTOR, /* with BMI2 and PCLMUL: for every file in an x86/ folder */
    BL_CPU_VPCLMUL,              /* also 256-bit carry-less multiply */
    BL_CPU_AVX512, /* also AVX-512 F, BW, DQ, VL, VBMI and GFNI: for x86/..._avx512.c */

    BL_CPU_NEON = BL_CPU_VECTOR, /* plain ARMv8.0: for every file in an arm/ folder */
    BL_CPU_ARM_CRC32             /* also the CRC32 instructions: for arm/crc32.c */
};

/* Only for bl_cpu_level(): the level in use, which is negative until that is first detected. */
extern __attribute__((visibility("hidden"))) atomic_int bl_cpu_selected;
enum bl_cpu_level bl_cpu_detect(void);

static inline enum bl_cpu_level bl_cpu_level(void)
{
    const int level = atomic_load_explicit(&bl_cpu_selected, memory_order_relaxed);
    return level < 0 ? bl_cpu_detect() : (enum bl_cpu_level)level;
}

/* A kernel's twin, to call at BL_CPU_VECTOR or above. BL_WIDEST if it has an AVX-512 form too. */
#if BL_ARM
#define BL_TWIN(name) name##_neon
#define BL_WIDEST(name) name##_neon
#else
#define BL_TWIN(name) name##_avx2
#define BL_WIDEST(name) (bl_cpu_level() >= BL_CPU_AVX512 ? name##_avx512 : name##_avx2)
#endif

/* The kernel's result where the CPU can run it, and otherwise 0. */
#if BL_X86
#define BL_IF_AVX2(call) (bl_cpu_level() >= BL_CPU_AVX2 ? (call) : 0)
#define BL_IF_AVX512(call) (bl_cpu_level() >= BL_CPU_AVX512 ? (call) : 0)
#else
#define BL_IF_AVX2(call) 0
#define BL_IF_AVX512(call) 0
#endif
#if BL_VECTORS
#define BL_IF_VECTOR(call) (bl_cpu_level() >= BL_CPU_VECTOR ? (call) : 0)
#else
#define BL_IF_VECTOR(call) 0
#endif

/* For tests and benchmarks: uses at most `level` from now on. False if the CPU lacks it. */
bool bl_cpu_select(enum bl_cpu_level level);

/* Refuses a BITLANE_CPU that names no instruction set. */
bool bl_cpu_check_environment(struct bl_error *error);

#endif
