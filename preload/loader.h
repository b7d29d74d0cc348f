/* Only the dynamic loader preloads a library, and a static program does not name one. */
#ifndef PRELOAD_LOADER_H
#define PRELOAD_LOADER_H

#include <elf.h>
#include <stdbool.h>
#include <unistd.h>

#define STATIC_REFUSAL                                                                        \
    " is statically linked, so the library that stands in for its devices and clocks cannot " \
    "be loaded into it; link it dynamically, without -static"

static inline bool names_a_loader(int file, const Elf64_Ehdr *elf)
{
    for (uint64_t i = 0; i < elf->e_phnum; i++) {
        Elf64_Phdr segment;
        if (pread(file, &segment, sizeof segment, (off_t)(elf->e_phoff + i * elf->e_phentsize)) ==
                sizeof segment &&
            segment.p_type == PT_INTERP)
            return true;
    }
    return false;
}

#endif
