#include "base/cpu.h"

#include <stdlib.h>
#include <strings.h>
#if BL_ARM
#include <sys/auxv.h>
#endif

enum { UNKNOWN = -1 };

atomic_int bl_cpu_selected = UNKNOWN;

static enum bl_cpu_level hardware_level(void)
{
#if BL_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
        !__builtin_cpu_supports("pclmul"))
        return BL_CPU_SCALAR;
    if (!__builtin_cpu_supports("vpclmulqdq"))
        return BL_CPU_AVX2;
    const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512vbmi") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("gfni");
    return avx512 ? BL_CPU_AVX512 : BL_CPU_VPCLMUL;
#elif BL_ARM
    return getauxval(AT_HWCAP) & HWCAP_CRC32 ? BL_CPU_ARM_CRC32 : BL_CPU_NEON;
#else
    return BL_CPU_SCALAR;
#endif
}

static int environment_cap(void)
{
    const char *name = getenv("BITLANE_CPU");
    if (!name || !*name)
        return BL_CPU_AVX512;
    if (strcasecmp(name, "avx2") == 0)
        return BL_CPU_VPCLMUL;
    return strcasecmp(name, "scalar") == 0 ? BL_CPU_SCALAR : UNKNOWN;
}

enum bl_cpu_level bl_cpu_detect(void)
{
    const int cap = environment_cap(), hardware = (int)hardware_level();
    const int level = cap == UNKNOWN ? hardware : BL_MIN(cap, hardware);
    atomic_store_explicit(&bl_cpu_selected, level, memory_order_relaxed);
    return (enum bl_cpu_level)level;
}

bool bl_cpu_select(enum bl_cpu_level level)
{
    if (level > hardware_level())
        return false;
    atomic_store_explicit(&bl_cpu_selected, (int)level, memory_order_relaxed);
    return true;
}

bool bl_cpu_check_environment(struct bl_error *error)
{
    if (environment_cap() == UNKNOWN)
        return bl_bad_input(error, "BITLANE_CPU is '%s'; use scalar or avx2, or unset it",
                            getenv("BITLANE_CPU"));
    return true;
}
