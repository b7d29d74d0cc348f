/*
 * As much of an STM32F030 as the router card's firmware uses. Unicorn runs the instructions, each
 * in one cycle of 8 MHz. The peripherals lead to the pins of a bench.
 */
#ifndef MCU_H
#define MCU_H

#include <bitlane/firmware.h>
#include <unicorn/unicorn.h>

#define CYCLE_PS INT64_C(125000)

enum { PORTS = 2, MOST_WIRES = 16 };

/* Adjacent pins of a port, and what they lead to on the board. */
struct wire {
    const char *name;
    uint32_t port;
    uint32_t lowest;
    uint32_t width;
};

struct wiring {
    struct wire wires[MOST_WIRES]; /* ends with a NULL name */
    const char *sclk;
    const char *mosi;
    const char *miso;
};

struct mcu;

/* A page of registers, as Unicorn's callbacks are told of it. */
struct page {
    struct mcu *mcu;
    uint32_t address;
};

struct mcu {
    struct bl_bench *bench;
    const struct wiring *wiring;
    uc_engine *core;
    char problem[256]; /* why the core has stopped for good, or empty */

    int64_t now_ps; /* the core runs a little ahead, and the bench follows */
    int64_t stop_ps;
    bool in_handler;
    uint32_t interrupts_taken;

    struct page pages[5];
    struct bl_gpio *pins[MOST_WIRES];
    struct bl_spi *spi;
    uint32_t modes[PORTS], outputs[PORTS];
    uint32_t clock_enables[2];
    uint32_t spi_bits, spi_received;
    bool spi_has_word;
    uint32_t line_mask, falling_edges, pending_lines; /* EXTI */
    uint32_t enabled_interrupts;                      /* NVIC */
    uint32_t tick_reload;
    int64_t tick_ends_ps;
};

/* core.c. Each gives false once there is a problem. */

bool start_mcu(struct mcu *mcu, const char *elf_path);
bool run_mcu(struct mcu *mcu, int64_t duration_ps);
void free_mcu(struct mcu *mcu);
bool stop_mcu(struct mcu *mcu, const char *format, ...);

/* Lets the board run to the core's time. */
void catch_up(struct mcu *mcu);

/* peripherals.c */

bool add_peripherals(struct mcu *mcu);

/* The number of an interrupt that is pending and enabled, or -1. */
int pending_interrupt(const struct mcu *mcu);

#endif
