/* Bit-banged GSPI is logged and taken in blocks. The reference mode does neither, and must agree.
 */
#include "support/support.h"

#include <stdlib.h>

#undef BL_BUILT_IN /* so that findings name the lines of this file */
#include "bitlane/firmware.h"
#include "bl_gx3190.h"

enum { NS = 1000, US = 1000000 };

static const char board_text[] = "bitlane: 2\n"
                                 "parts:\n"
                                 "  xtal: {type: clock, rate: 27MHz}\n"
                                 "  xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}\n"
                                 "wires: [{from: xtal.out, to: xpt.REF_CLK_IN}]\n";

static struct bl_error error;

struct host {
    struct bl_bench *bench;
    struct bl_gpio *select, *clock, *out, *in;
    int64_t hold, setup, high; /* a low phase is the first two, if SDIN changes in it */
    bool changes_while_high;   /* then a high phase is `hold` and `high`, and a low one `setup` */
    uint64_t seen;             /* a hash of all that was read */
};

/* Each call takes 1 ps, unless the options say otherwise. */
static struct host open_host(struct bl_bench_options options)
{
    options.call_ps = options.call_ps ? options.call_ps : 1;
    options.transactions = true;
    const char *path = scratch_file("board.yaml", board_text, strlen(board_text));
    struct bl_bench *bench = bl_bench_open(path, &options, &error);
    assert_non_null(bench);
    struct host host = {bench,
                        bl_bench_gpio(bench, "xpt.S_CS", &error),
                        bl_bench_gpio(bench, "xpt.SCLK", &error),
                        bl_bench_gpio(bench, "xpt.SDIN", &error),
                        bl_bench_gpio(bench, "xpt.SDOUT", &error),
                        50 * NS,
                        50 * NS,
                        100 * NS};
    bl_gpio_write(host.select, 1);
    bl_gpio_write(host.clock, 0);
    bl_gpio_write(host.out, 0);
    bl_bench_delay(bench, 51 * US);
    return host;
}

static void send_bit(const struct host *host, uint32_t bit)
{
    if (!host->changes_while_high)
        bl_gpio_write(host->clock, 0);
    bl_bench_delay(host->bench, host->hold - 1);
    bl_gpio_write(host->out, bit);
    if (host->changes_while_high) {
        bl_bench_delay(host->bench, host->high - 1);
        bl_gpio_write(host->clock, 0);
    }
    bl_bench_delay(host->bench, host->setup - 1);
    bl_gpio_write(host->clock, 1);
    if (!host->changes_while_high)
        bl_bench_delay(host->bench, host->high - 1);
}

static void end_access(const struct host *host)
{
    bl_bench_delay(host->bench, 30 * NS);
    bl_gpio_write(host->clock, 0);
    bl_bench_delay(host->bench, 30 * NS);
    bl_gpio_write(host->select, 1);
    bl_bench_delay(host->bench, 30 * NS);
}

/* Table 4-18. Only cycles inside a word are at the limit; the first of each has time to spare. */
static void each_limit_holds_in_mid_word(void **state)
{
    static const struct {
        int64_t hold, setup, high;
        bool changes_while_high;
        const char *broken;
    } cases[] = {
        {13000, 7000, 20000},
        {13001, 6999, 20000, false, "SDIN setup (t3)"},
        {5000, 20000, 15000, true},
        {4999, 20000, 15001, true, "SDIN hold (t8)"},
        {10000, 10000, 19900, false, "the SCLK period (t1)"},
        {20000, 20000, 60000},
        {20000, 19999, 60001, false, "SCLK low at a duty"},
        {30000, 30000, 40000},
        {30000, 30001, 39999, false, "SCLK high at a duty"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct host host = open_host(bl_bench_defaults());
        host.changes_while_high = cases[i].changes_while_high;
        bl_gpio_write(host.select, 0);
        for (uint32_t bit = 32; bit-- > 0;) {
            host.hold = cases[i].hold + (bit % 16 == 15 && !host.changes_while_high ? 40 * NS : 0);
            host.setup = cases[i].setup + (bit % 16 == 15 ? 40 * NS : 0);
            host.high = cases[i].high;
            send_bit(&host, 0x00070455U >> bit & 1);
        }
        end_access(&host);
        const struct bl_finding *finding = bl_bench_finding(host.bench, 0);
        if (cases[i].broken)
            assert_contains(finding ? finding->message : "", cases[i].broken);
        else if (finding)
            fail_msg("case %zu: %s", i, finding->message);
        assert_contains(bl_bench_report(host.bench, &error), "write 0x007 = 0x0455");
        bl_bench_close(host.bench, &error);
    }
}

static void a_finding_keeps_its_line_through_many_later_writes(void **state)
{
    struct host host = open_host(bl_bench_defaults());
    bl_gpio_write(host.select, 0);
    const uint32_t line = __LINE__ + 1;
    bl_gpio_write(host.clock, 1);
    end_access(&host);
    for (uint32_t bit = 0; bit < 20000; bit++)
        send_bit(&host, bit & 1);
    assert_contains(bl_bench_finding(host.bench, 0)->message, "(t0)");
    assert_int_equal(bl_bench_finding(host.bench, 0)->line, line);
    bl_bench_close(host.bench, &error);
}

/* Then SCLK rises too soon after selection (t0), and this gives the line of that. */
static uint32_t line_after_idle_writes(struct host *host, uint32_t bits)
{
    for (uint32_t bit = 0; bit < bits; bit++)
        send_bit(host, bit & 1);
    end_access(host);
    bl_gpio_write(host->select, 0);
    const uint32_t line = __LINE__ + 1;
    bl_gpio_write(host->clock, 1);
    end_access(host);
    return line;
}

static void lines_are_those_of_the_restored_past(void **state)
{
    struct host host = open_host(bl_bench_defaults());
    for (uint32_t bit = 0; bit < 7000; bit++)
        send_bit(&host, bit & 1);
    struct bl_snapshot *snapshot = bl_bench_save(host.bench, &error);
    for (uint32_t bits = 0; bits < 20000; bits += 1999) {
        const uint32_t line = line_after_idle_writes(&host, bits);
        for (uint32_t bit = bits; bit < 20000; bit++)
            send_bit(&host, bit & 1);
        assert_int_equal(bl_bench_finding(host.bench, 0)->line, line);
        assert_int_equal(bl_bench_restore(host.bench, snapshot, &error), BL_OK);
        assert_null(bl_bench_finding(host.bench, 0));
    }
    bl_snapshot_free(snapshot);
    bl_bench_close(host.bench, &error);
}

static void a_quick_write_uses_up_the_mark(void **state)
{
    for (uint32_t writes = 0; writes < 2; writes++) {
        struct host host = open_host(bl_bench_defaults());
        const struct bl_bus *bus = bl_bench_bus(host.bench, "xpt", &error);
        for (uint32_t bit = 0; bit < 8; bit++)
            send_bit(&host, bit & 1);
        end_access(&host);
        const uint32_t line = __LINE__ + 1;
        BL_HERE();
        if (writes)
            bl_gpio_write(host.out, 0);
        bus->write(bus->context, BL_GX3190_S_CS, 0);
        bus->write(bus->context, BL_GX3190_SCLK, 1);
        bus->delay_ns(bus->context, 100);
        assert_int_equal(bl_bench_finding(host.bench, 0)->line, writes ? 0 : line);
        bl_bench_close(host.bench, &error);
    }
}

static void choose_timing(struct host *host, struct bl_random *random)
{
    static const int64_t times[] = {4999,  5000,  6999,  7000,  13000, 15000, 16000,
                                    20000, 20000, 24000, 30000, 40000, 50000, 60000};
    int64_t *const phases[] = {&host->hold, &host->setup, &host->high};
    for (size_t i = 0; i < 3; i++)
        *phases[i] = times[bl_random_below(random, sizeof times / sizeof *times)];
    host->changes_while_high = bl_random_below(random, 2);
    if (bl_random_below(random, 3))
        *(host->changes_while_high ? &host->setup : &host->high) =
            host->hold + (host->changes_while_high ? host->high : host->setup);
}

static void do_something_odd(struct host *host, struct bl_random *random)
{
    switch (bl_random_below(random, 11)) {
    case 0:
        host->seen = host->seen * 3 + bl_gpio_read(host->clock) + bl_gpio_read(host->out);
        break;
    case 1:
        bl_gpio_release(bl_random_below(random, 2) ? host->out : host->clock);
        break;
    case 2:
        bl_gpio_write(host->select, 1);
        bl_gpio_write(host->select, 0);
        break;
    case 3:
        bl_bench_delay(host->bench, (int64_t)bl_random_below(random, 60 * US));
        break;
    case 4:
        assert_int_equal(
            bl_bench_step(host->bench, "fault: {at: xpt.SDIN, invert: true, for: 200ns}", &error),
            BL_OK);
        break;
    case 5:
        bl_bench_step(host->bench, "xpt.write: {addr: 9, value: 0x401}", &error);
        break;
    case 6: {
        struct bl_snapshot *snapshot = bl_bench_save(host->bench, &error);
        for (uint32_t bit = 0; bit < 5; bit++)
            send_bit(host, bit & 1);
        assert_int_equal(bl_bench_restore(host->bench, snapshot, &error), BL_OK);
        bl_snapshot_free(snapshot);
        break;
    }
    case 7: {
        const struct bl_bus *bus = bl_bench_bus(host->bench, "xpt", &error);
        BL_HERE();
        for (uint32_t i = 0; i < 40; i++) {
            bus->write(bus->context, i % 3 ? BL_GX3190_SCLK : BL_GX3190_SDIN,
                       i % 3 ? i % 3 == 1 : (uint32_t)bl_random_below(random, 2));
            bus->delay_ns(bus->context, i % 3 == 1 ? 50 : 25);
        }
        break;
    }
    case 8: {
        struct bl_spi *spi = bl_bench_spi(host->bench, "xpt.SCLK", "xpt.SDIN", NULL, 10000000,
                                          (uint32_t)bl_random_below(random, 4), &error);
        bl_spi_transfer(spi, (uint32_t)bl_random_next(random), 16);
        break;
    }
    default:
        choose_timing(host, random);
    }
}

static void access_at_random(struct host *host, struct bl_random *random)
{
    const bool reads = bl_random_below(random, 4) == 0;
    const uint32_t words = 1 + (uint32_t)bl_random_below(random, 2);
    const uint64_t command =
        (reads ? 0x8000U : 0) | (words > 1 ? 0x1000U : 0) | bl_random_below(random, 4);
    const uint64_t bits = command << 48 | bl_random_next(random) >> 16;
    bl_gpio_write(host->select, 0);
    for (uint32_t bit = 0; bit < 16 + 16 * words; bit++) {
        if (bl_random_below(random, 100) == 0)
            do_something_odd(host, random);
        send_bit(host, bits >> (63 - bit) & 1);
        if (reads && bit >= 16)
            host->seen = host->seen * 3 + bl_gpio_read(host->in);
    }
    end_access(host);
}

/* The report, without its time by the wall clock. */
static char *play(uint64_t seed, int64_t slice, uint64_t *seen)
{
    struct bl_bench_options options = bl_bench_defaults();
    options.slice_ps = slice;
    options.coverage = seed % 8 == 0;
    options.call_ps = seed % 5 == 4 ? NS : 1;
    struct host host = open_host(options);
    struct bl_random random = {seed};
    choose_timing(&host, &random);
    for (uint32_t i = 0; i < 8; i++)
        access_at_random(&host, &random);
    char *report = strdup(bl_bench_report(host.bench, &error));
    char *wall = strstr(report, "\"wall_s\"");
    memmove(wall, strchr(wall, ','), strlen(strchr(wall, ',')) + 1);
    *seen = host.seen;
    bl_bench_close(host.bench, &error);
    return report;
}

static void any_slice_gives_what_the_reference_mode_does(void **state)
{
    uint32_t with_lines = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        uint64_t expected_reads, reads;
        char *expected = play(seed, BL_SLICE_EDGE, &expected_reads);
        with_lines += strstr(expected, "test_bit_banging.c") && strstr(expected, "The host gave");
        for (int64_t slice = 0; slice <= 777 * NS; slice += 777 * NS) {
            char *report = play(seed, slice, &reads);
            assert_string_equal(report, expected);
            assert_int_equal(reads, expected_reads);
            free(report);
        }
        free(expected);
    }
    assert_true(with_lines > 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_limit_holds_in_mid_word),
        cmocka_unit_test(a_finding_keeps_its_line_through_many_later_writes),
        cmocka_unit_test(lines_are_those_of_the_restored_past),
        cmocka_unit_test(a_quick_write_uses_up_the_mark),
        cmocka_unit_test(any_slice_gives_what_the_reference_mode_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
