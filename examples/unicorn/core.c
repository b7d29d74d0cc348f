/* The processor: its memory, its time, and the way into and out of an interrupt handler. */
#include <elf.h>
#include <stdarg.h>

#include "mcu.h"

enum { FLASH = 0x08000000, FLASH_SIZE = 32768, RAM = 0x20000000, RAM_SIZE = 4096 };

/*
 * Unicorn has no interrupt controller, so entry and return are done here. A handler returns to this
 * spare address, where the emulation stops, in place of the real core's 0xFFFFFFF9.
 */
enum { HANDLER_RETURN = 0x1FFFF000 };

enum { FIRST_INTERRUPT_VECTOR = 16, ENTRY_CYCLES = 16, FRAME_WORDS = 8 };

/* Code that touches no peripheral still lets the board, and so its interrupts, follow this often.
 */
#define LONGEST_LEAD_PS (64 * CYCLE_PS)

/* What the core pushes for a handler, in order of address. */
static const int frame_registers[FRAME_WORDS] = {UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                                                 UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR,
                                                 UC_ARM_REG_PC, UC_ARM_REG_XPSR};
enum { FRAME_PC = 6, FRAME_XPSR = 7, XPSR_WAS_UNALIGNED = 1 << 9 };

bool stop_mcu(struct mcu *mcu, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    if (!*mcu->problem)
        vsnprintf(mcu->problem, sizeof mcu->problem, format, values);
    va_end(values);
    return false;
}

static uint32_t get(const struct mcu *mcu, int name)
{
    uint32_t value = 0;
    uc_reg_read(mcu->core, name, &value);
    return value;
}

static void set(const struct mcu *mcu, int name, uint32_t value)
{
    uc_reg_write(mcu->core, name, &value);
}

static bool check(struct mcu *mcu, uc_err result)
{
    return result == UC_ERR_OK ||
           stop_mcu(mcu, "%s, at 0x%08X", uc_strerror(result), get(mcu, UC_ARM_REG_PC));
}

static uint32_t vector(const struct mcu *mcu, uint32_t number)
{
    uint32_t word = 0;
    uc_mem_read(mcu->core, FLASH + 4 * number, &word, sizeof word);
    return word;
}

void catch_up(struct mcu *mcu)
{
    const int64_t board_ps = bl_bench_time(mcu->bench);
    if (board_ps > mcu->now_ps)
        mcu->now_ps = board_ps;
    else if (!bl_bench_delay(mcu->bench, mcu->now_ps - board_ps))
        stop_mcu(mcu, "the bench has stopped");
}

static bool must_take_interrupt(const struct mcu *mcu)
{
    return !mcu->in_handler && pending_interrupt(mcu) >= 0 && !get(mcu, UC_ARM_REG_PRIMASK);
}

/* Stopping here leaves the instruction for next time. */
static void before_instruction(uc_engine *core, uint64_t address, uint32_t size, void *context)
{
    struct mcu *mcu = context;
    (void)address, (void)size;
    if (mcu->now_ps >= mcu->stop_ps || *mcu->problem || must_take_interrupt(mcu))
        uc_emu_stop(core);
    else
        mcu->now_ps += CYCLE_PS;
}

/* ARMv6-M, section B1.5.6. */
static void enter_handler(struct mcu *mcu, uint32_t interrupt)
{
    uint32_t frame[FRAME_WORDS];
    for (size_t i = 0; i < FRAME_WORDS; i++)
        frame[i] = get(mcu, frame_registers[i]);
    const uint32_t stack = get(mcu, UC_ARM_REG_SP);
    const uint32_t aligned = (stack - (uint32_t)sizeof frame) & ~7U;
    frame[FRAME_XPSR] |= stack & 4 ? XPSR_WAS_UNALIGNED : 0;
    check(mcu, uc_mem_write(mcu->core, aligned, frame, sizeof frame));
    set(mcu, UC_ARM_REG_SP, aligned);
    set(mcu, UC_ARM_REG_LR, HANDLER_RETURN | 1);
    set(mcu, UC_ARM_REG_PC, vector(mcu, FIRST_INTERRUPT_VECTOR + interrupt));
    mcu->now_ps += ENTRY_CYCLES * CYCLE_PS;
    mcu->in_handler = true;
    mcu->interrupts_taken++;
}

static void leave_handler(struct mcu *mcu)
{
    uint32_t frame[FRAME_WORDS] = {0};
    const uint32_t stack = get(mcu, UC_ARM_REG_SP);
    check(mcu, uc_mem_read(mcu->core, stack, frame, sizeof frame));
    set(mcu, UC_ARM_REG_SP,
        stack + (uint32_t)sizeof frame + (frame[FRAME_XPSR] & XPSR_WAS_UNALIGNED ? 4 : 0));
    frame[FRAME_PC] |= 1; /* Thumb */
    frame[FRAME_XPSR] &= ~(uint32_t)XPSR_WAS_UNALIGNED;
    for (size_t i = 0; i < FRAME_WORDS; i++)
        set(mcu, frame_registers[i], frame[i]);
    mcu->in_handler = false;
}

bool run_mcu(struct mcu *mcu, int64_t duration_ps)
{
    catch_up(mcu);
    const int64_t end_ps = mcu->now_ps + duration_ps;
    while (mcu->now_ps < end_ps && !*mcu->problem) {
        if (must_take_interrupt(mcu))
            enter_handler(mcu, (uint32_t)pending_interrupt(mcu));
        mcu->stop_ps = mcu->now_ps + LONGEST_LEAD_PS;
        check(mcu, uc_emu_start(mcu->core, get(mcu, UC_ARM_REG_PC) | 1, 0, 0, 0));
        if (mcu->in_handler && get(mcu, UC_ARM_REG_PC) == HANDLER_RETURN)
            leave_handler(mcu);
        catch_up(mcu);
    }
    return !*mcu->problem;
}

static bool read_at(FILE *file, uint32_t offset, void *to, size_t size)
{
    return fseek(file, offset, SEEK_SET) == 0 && fread(to, 1, size, file) == size;
}

/* As a programmer does, it puts each segment at its load address, which must be in the flash. */
static bool load_elf(struct mcu *mcu, FILE *file)
{
    Elf32_Ehdr header;
    if (!read_at(file, 0, &header, sizeof header) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
        header.e_machine != EM_ARM || header.e_type != ET_EXEC)
        return false;
    for (uint32_t i = 0; i < header.e_phnum; i++) {
        Elf32_Phdr segment;
        uint8_t bytes[FLASH_SIZE];
        if (!read_at(file, header.e_phoff + i * header.e_phentsize, &segment, sizeof segment))
            return false;
        if (segment.p_type == PT_LOAD && segment.p_filesz &&
            !(segment.p_filesz <= FLASH_SIZE &&
              segment.p_paddr - FLASH <= FLASH_SIZE - segment.p_filesz &&
              read_at(file, segment.p_offset, bytes, segment.p_filesz) &&
              uc_mem_write(mcu->core, segment.p_paddr, bytes, segment.p_filesz) == UC_ERR_OK))
            return false;
    }
    return true;
}

static bool make_core(struct mcu *mcu)
{
    uc_hook hook;
    const union {
        uc_cb_hookcode_t function;
        void *pointer;
    } callback = {before_instruction};
    uint64_t exit = HANDLER_RETURN;
    if (uc_open(UC_ARCH_ARM, UC_MODE_THUMB | UC_MODE_MCLASS, &mcu->core) != UC_ERR_OK)
        return stop_mcu(mcu, "this Unicorn has no Cortex-M");
    return check(mcu, uc_ctl_set_cpu_model(mcu->core, UC_CPU_ARM_CORTEX_M0)) &&
           check(mcu, uc_mem_map(mcu->core, FLASH, FLASH_SIZE, UC_PROT_READ | UC_PROT_EXEC)) &&
           check(mcu, uc_mem_map(mcu->core, RAM, RAM_SIZE, UC_PROT_ALL)) &&
           check(mcu, uc_mem_map(mcu->core, HANDLER_RETURN, 4096, UC_PROT_READ | UC_PROT_EXEC)) &&
           check(mcu, uc_ctl_exits_enable(mcu->core)) &&
           check(mcu, uc_ctl_set_exits(mcu->core, &exit, (size_t)1)) &&
           check(mcu, uc_hook_add(mcu->core, &hook, UC_HOOK_CODE, callback.pointer, mcu, 1, 0));
}

bool start_mcu(struct mcu *mcu, const char *elf_path)
{
    if (!make_core(mcu) || !add_peripherals(mcu))
        return false;
    FILE *file = fopen(elf_path, "rb");
    if (!file)
        return stop_mcu(mcu, "cannot open %s", elf_path);
    const bool is_loaded = load_elf(mcu, file);
    fclose(file);
    if (!is_loaded)
        return stop_mcu(mcu, "%s is not an ARM program for 32 KB of flash at 0x08000000", elf_path);
    set(mcu, UC_ARM_REG_SP, vector(mcu, 0));
    set(mcu, UC_ARM_REG_PC, vector(mcu, 1));
    return true;
}

void free_mcu(struct mcu *mcu)
{
    if (mcu->core)
        uc_close(mcu->core);
}
