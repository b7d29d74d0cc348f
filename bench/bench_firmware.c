/* The pin-level API: calls a second, idle time, and what bit-banged SPI costs a live 1080i link. */
#include <stdlib.h>

#include "bitlane/firmware.h"
#include "bl_gx3190.h"
#include "measure.h"

#define NS INT64_C(1000)
#define US INT64_C(1000000)
#define SECOND (1000000 * US)

/* GSPI commands for the DYNAMIC register of output 7, which is unused. */
#define WRITE_COMMAND 0x00070000U
#define READ_COMMAND 0x80070000U

struct card {
    struct bl_bench *bench;
    struct bl_gpio *select;
    struct bl_gpio *clock;
    struct bl_gpio *out;
    struct bl_gpio *in;
    struct bl_gpio *polled;
    uint32_t level;      /* that the polled pin must have */
    int64_t half_period; /* of SCLK */
    int64_t interval;    /* from one access to the next */
    void (*write)(struct card *card, uint32_t bits);
    const struct bl_bus *bus;
    uint32_t accesses;
    uint32_t written; /* by the latest of them */
};

static struct bl_error error;

static void require(bool holds)
{
    if (!holds) {
        fprintf(stderr, "the bench failed: %s\n", error.message);
        exit(1);
    }
}

static void require_value(uint32_t value, uint32_t expected)
{
    if (value != expected) {
        fprintf(stderr, "the bench read 0x%X in place of 0x%X\n", value, expected);
        exit(1);
    }
}

static struct bl_gpio *pin(struct bl_bench *bench, const char *name)
{
    struct bl_gpio *gpio = bl_bench_gpio(bench, name, &error);
    require(gpio != NULL);
    return gpio;
}

static struct card live_card(void)
{
    static const char *const steps[] = {"ser.reset: {}",
                                        "des.reset: {}",
                                        "xpt.reset: {}",
                                        "ser.start: {channel: A, txrate: 1, clock: txclk}",
                                        "xpt.start: {}",
                                        "xpt.route: {input: 5, output: 200}",
                                        "des.start: {channel: A, txrate: 1, raw: true}",
                                        "until: {cond: monitor.locked == 1, timeout: 50ms}"};
    struct bl_bench_options options = bl_bench_defaults();
    options.params = (const char *const[]){"pattern=noise", NULL};
    options.limit_ps = 10000 * SECOND;
    struct bl_bench *bench = bl_bench_open("examples/sdi-router.yaml", &options, &error);
    const struct bl_bus *bus = bl_bench_bus(bench, "xpt", &error);
    require(bus != NULL);
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
        require(bl_bench_step(bench, steps[i], &error) == BL_OK);
    return (struct card){bench,
                         pin(bench, "xpt.S_CS"),
                         pin(bench, "xpt.SCLK"),
                         pin(bench, "xpt.SDIN"),
                         pin(bench, "xpt.SDOUT"),
                         .bus = bus};
}

/* The delays allow for the 20 ns of each call. This is how BL_NO_CALLERS has it. */
static void write_without_lines(struct card *card, uint32_t bits)
{
    bl_gpio_write(card->select, 0);
    for (uint32_t bit = 32; bit-- > 0;) {
        bl_gpio_write(card->out, bits >> bit & 1);
        bl_bench_delay(card->bench, card->half_period - 40 * NS);
        bl_gpio_write(card->clock, 1);
        bl_bench_delay(card->bench, card->half_period - 20 * NS);
        bl_gpio_write(card->clock, 0);
    }
    bl_gpio_write(card->select, 1);
}

/* And this is what firmware.h usually makes of it. */
static void write_with_lines(struct card *card, uint32_t bits)
{
    bl_gpio_write_from(card->select, 0, __FILE__, __LINE__);
    for (uint32_t bit = 32; bit-- > 0;) {
        bl_gpio_write_from(card->out, bits >> bit & 1, __FILE__, __LINE__);
        bl_bench_delay(card->bench, card->half_period - 40 * NS);
        bl_gpio_write_from(card->clock, 1, __FILE__, __LINE__);
        bl_bench_delay(card->bench, card->half_period - 20 * NS);
        bl_gpio_write_from(card->clock, 0, __FILE__, __LINE__);
    }
    bl_gpio_write_from(card->select, 1, __FILE__, __LINE__);
}

/* As a shipped driver would, whose calls take 1 ns. */
static void write_through_bus(struct card *card, uint32_t bits)
{
    const struct bl_bus *bus = card->bus;
    const uint32_t half_ns = (uint32_t)(card->half_period / NS);
    BL_HERE();
    bus->write(bus->context, BL_GX3190_S_CS, 0);
    for (uint32_t bit = 32; bit-- > 0;) {
        bus->write(bus->context, BL_GX3190_SDIN, bits >> bit & 1);
        bus->delay_ns(bus->context, half_ns - 2);
        bus->write(bus->context, BL_GX3190_SCLK, 1);
        bus->delay_ns(bus->context, half_ns - 1);
        bus->write(bus->context, BL_GX3190_SCLK, 0);
    }
    bus->delay_ns(bus->context, 20);
    bus->write(bus->context, BL_GX3190_S_CS, 1);
}

static void write_register(struct card *card)
{
    card->written = 0x0400U | (card->accesses++ & 0x7F);
    card->write(card, WRITE_COMMAND | card->written);
}

static void thousand_writes(void *context)
{
    const struct card *card = context;
    for (uint32_t i = 0; i < 1000; i++)
        bl_gpio_write(card->out, i & 1);
}

static void thousand_reads(void *context)
{
    const struct card *card = context;
    for (uint32_t i = 0; i < 1000; i++)
        require_value(bl_gpio_read(card->polled), card->level);
}

static void read_register(void *context)
{
    const struct card *card = context;
    uint32_t value = 0;
    bl_gpio_write(card->select, 0);
    for (uint32_t bit = 32; bit-- > 0;) {
        bl_gpio_write(card->out, READ_COMMAND >> bit & 1);
        bl_bench_delay(card->bench, 460 * NS);
        bl_gpio_write(card->clock, 1);
        if (bit < 16)
            value = value << 1 | bl_gpio_read(card->in);
        bl_bench_delay(card->bench, 460 * NS);
        bl_gpio_write(card->clock, 0);
    }
    bl_gpio_write(card->select, 1);
    bl_bench_delay(card->bench, US);
    require_value(value, card->written);
}

/* The link alone waits in one call, and so has none of firmware's costs. */
static double link_seconds(struct card *card, bool has_accesses)
{
    const int64_t length = 20 * card->interval * (1000 * US / card->interval);
    const double start = cpu_seconds();
    const int64_t began = bl_bench_time(card->bench);
    for (int64_t due = card->interval; has_accesses && due <= length; due += card->interval) {
        write_register(card);
        bl_bench_delay(card->bench, began + due - bl_bench_time(card->bench));
    }
    bl_bench_delay(card->bench, began + length - bl_bench_time(card->bench));
    /* Parts lag behind the firmware. A look at the link's end leaves no work to the other side. */
    double errors;
    require(bl_bench_counter(card->bench, "monitor.crc_errors", &errors, &error) == BL_OK);
    require_value((uint32_t)errors, 0);
    return cpu_seconds() - start;
}

static void show_calls(const char *name, void (*work)(void *), struct card *card)
{
    const double millions = 1000 / seconds_per_call(work, card) / 1e6;
    printf("%-52s%10.2f %-14starget 10 or more: %s\n", name, millions, "M calls/s",
           millions >= 10 ? "met" : "MISSED");
}

static void show_polls(const char *name, struct card *card, const char *pin_name)
{
    card->polled = pin(card->bench, pin_name);
    card->level = bl_gpio_read(card->polled);
    show_calls(name, thousand_reads, card);
}

static void show_reads(struct card *card)
{
    card->half_period = 500 * NS;
    write_register(card);
    bl_bench_delay(card->bench, 10 * US);
    printf("%-52s%10.2f %-14sthe wire carries 31\n", "Bit-banged SPI reads at 1 MHz, each checked",
           1e-3 / seconds_per_call(read_register, card), "k accesses/s");
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The two sides take turns, so that other load falls on both alike. */
static void show_slowing(const char *name, struct card *card, int64_t half_period, int64_t interval)
{
    enum { PAIRS = 101 };
    double ratios[PAIRS];
    card->half_period = half_period;
    card->interval = interval;
    for (size_t i = 0; i < PAIRS; i++) {
        const double alone = link_seconds(card, false);
        ratios[i] = link_seconds(card, true) / alone;
    }
    read_register(card);
    qsort(ratios, PAIRS, sizeof *ratios, compare);
    const double percent = 100 * (ratios[PAIRS / 2] - 1);
    printf("%-52s%10.2f %-14starget 20 or less: %s\n", name, percent, "% slower",
           percent <= 20 ? "met" : "MISSED");
}

/* The card's clocks run, but its chips have not been started. */
static void show_idling(const char *name, int64_t delay)
{
    struct bl_bench_options options = bl_bench_defaults();
    options.limit_ps = 10000 * SECOND;
    struct bl_bench *bench = bl_bench_open("bench/idle.yaml", &options, &error);
    struct bl_gpio *alarm = pin(bench, "des.LFIA");
    const double start = cpu_seconds();
    for (int64_t time = 0; time < 1000 * SECOND; time += delay) {
        require(bl_bench_delay(bench, delay));
        require_value(bl_gpio_read(alarm), 0);
    }
    printf("%-52s%10.2f ms\n", name, 1e3 * (cpu_seconds() - start));
    require(bl_bench_close(bench, &error) <= BL_FAILED);
}

int main(void)
{
    struct card card = live_card();
    card.write = write_without_lines;
    show_calls("Pin writes, beside a live 1080i link", thousand_writes, &card);
    show_reads(&card);
    show_polls("Polling a host port's output", &card, "xpt.SDOUT");
    show_polls("Polling a pin that the whole link leads to", &card, "des.LFIA");
    require_value(card.level, 1);
    /* First, since once a call has named its line, every write is listed. */
    show_slowing("1080i link, 1 MHz SPI without pause, BL_NO_CALLERS", &card, 500 * NS, 33 * US);
    card.write = write_with_lines;
    show_slowing("  keeping the source line of each write", &card, 500 * NS, 33 * US);
    show_slowing("  1,000 accesses a second", &card, 500 * NS, 1000 * US);
    show_slowing("  100 kHz without pause", &card, 5 * US, 325 * US);
    card.write = write_through_bus;
    show_slowing("  1 MHz without pause, through a driver's bus", &card, 500 * NS, 33 * US);
    require(bl_bench_step(card.bench, "expect: monitor.crc_errors == 0", &error) == BL_OK);
    require(bl_bench_close(card.bench, &error) == BL_OK);
    show_idling("1,000 idle seconds in one delay", 1000 * SECOND);
    show_idling("1,000 idle seconds, with a poll every 10 ms", 10000 * US);
    return 0;
}
