/* Puts the router card's real Cortex-M0 image through the fail-over test of ../firmware. */
#include <stdlib.h>

#include "mcu.h"

#define MILLISECOND INT64_C(1000000000)

enum { PORT_A, PORT_B };

/* The card's schematic. */
static const struct wiring wiring = {
    {
        {"des.LFIA", PORT_A, 0, 1},
        {"xpt.RESET", PORT_A, 1, 1},
        {"xpt.UPDATE_EN0", PORT_A, 2, 1},
        {"des.RESET", PORT_A, 3, 1},
        {"xpt.S_CS", PORT_A, 4, 1},
        {"des.WREN", PORT_A, 8, 1},
        {"des.DATA", PORT_B, 0, 8},
        {"des.ADDR", PORT_B, 8, 4},
    },
    .sclk = "xpt.SCLK",
    .mosi = "xpt.SDIN",
    .miso = "xpt.SDOUT",
};

static void step(struct mcu *mcu, const char *text)
{
    struct bl_error error;
    if (!*mcu->problem && bl_bench_step(mcu->bench, text, &error) > BL_FAILED)
        stop_mcu(mcu, "%s", error.message);
}

static void test_fail_over(struct mcu *mcu)
{
    run_mcu(mcu, 16 * MILLISECOND);
    step(mcu, "expect: monitor.crc_errors == 0");
    step(mcu, "fault: {at: xpt.SDI5, cut: true}");
    run_mcu(mcu, 5 * MILLISECOND);
    step(mcu, "clear: monitor");
    run_mcu(mcu, 5 * MILLISECOND);
    step(mcu, "expect: monitor.lines >= 160");
    step(mcu, "expect: monitor.crc_errors == 0");
    printf("Interrupts taken: %u\n\n", (unsigned)mcu->interrupts_taken);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: run_elf ELF BOARD\n", stderr);
        return BL_BAD_INPUT;
    }
    struct bl_error error;
    struct bl_bench_options options = bl_bench_defaults();
    char *summary = NULL;
    size_t summary_size = 0;
    options.summary = open_memstream(&summary, &summary_size);
    if (!options.summary)
        return BL_HOST_ERROR;
    options.call_ps = 1;           /* the core counts its own time */
    options.interrupt_ps = 250000; /* two cycles, through the edge detector */
    struct mcu mcu = {bl_bench_open(argv[2], &options, &error), &wiring};
    const bool has_started = mcu.bench && start_mcu(&mcu, argv[1]);
    if (has_started)
        test_fail_over(&mcu);
    const enum bl_status verdict = bl_bench_close(mcu.bench, &error);
    free_mcu(&mcu);
    fclose(options.summary);
    /* The bench knows nothing of the processor's troubles, so its summary might say PASS. */
    if (!*mcu.problem || (has_started && verdict == BL_FAILED))
        fputs(summary, stdout);
    free(summary);
    if (verdict > BL_FAILED || *mcu.problem)
        fprintf(stderr, "%s\n", verdict > BL_FAILED ? error.message : mcu.problem);
    if (verdict > BL_FAILED || !*mcu.problem)
        return (int)verdict;
    return has_started ? BL_FAILED : BL_BAD_INPUT;
}
