/*
 * For test_snapshots.py: play_steps BOARD STEPS THREADS [VCD HTML] prints the JSON report.
 * Each line of the file STEPS is a script step, "save N", "restore N", "try-end", or one of
 * these, which are for test_polling.py and print a line for each change or edge:
 *
 *   poll PIN COUNT PICOSECONDS    reads the pin, with that delay after each read
 *   watch PIN EDGES               sets a handler
 *   write PIN VALUE
 *
 * SLICE_PS in the environment sets that option.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "bitlane/firmware.h"

enum { MOST_SNAPSHOTS = 64, MOST_PINS = 64 };

struct pin {
    char name[64];
    struct bl_bench *bench;
    struct bl_gpio *gpio;
};

/* NULL if there is no such pin. */
static struct pin *find_pin(struct bl_bench *bench, const char *name, struct bl_error *error)
{
    static struct pin pins[MOST_PINS];
    struct pin *pin = pins;
    while (pin < pins + MOST_PINS - 1 && pin->gpio && strcmp(pin->name, name) != 0)
        pin++;
    if (strcmp(pin->name, name) != 0) {
        *pin = (struct pin){.bench = bench, .gpio = bl_bench_gpio(bench, name, error)};
        snprintf(pin->name, sizeof pin->name, "%s", name);
    }
    return pin->gpio ? pin : NULL;
}

static void print_edge(void *context)
{
    const struct pin *pin = context;
    printf("edge %s %" PRId64 "\n", pin->name, bl_bench_time(pin->bench));
}

static void poll_pin(const struct pin *pin, int64_t count, int64_t delay)
{
    for (int64_t i = 0, last = -1; i < count; i++) {
        const uint32_t value = bl_gpio_read(pin->gpio);
        if (value != last)
            printf("read %s %" PRId64 " %" PRIu32 "\n", pin->name, i, value);
        last = value;
        if (delay)
            bl_bench_delay(pin->bench, delay);
    }
}

static bool use_pin(struct bl_bench *bench, char *line, struct bl_error *error)
{
    const char *verb = strsep(&line, " ");
    struct pin *pin = find_pin(bench, strsep(&line, " "), error);
    const int64_t number = strtoll(line, &line, 10);
    if (pin && strcmp(verb, "poll") == 0)
        poll_pin(pin, number, strtoll(line, NULL, 10));
    else if (pin && strcmp(verb, "watch") == 0)
        bl_gpio_on_edge(pin->gpio, (uint32_t)number, print_edge, pin);
    else if (pin)
        bl_gpio_write(pin->gpio, (uint32_t)number);
    return pin != NULL;
}

static bool starts_with(const char *line, const char *word)
{
    return strncmp(line, word, strlen(word)) == 0;
}

static bool play(struct bl_bench *bench, char *line, struct bl_snapshot **snapshots,
                 struct bl_error *error)
{
    if (starts_with(line, "poll ") || starts_with(line, "watch ") || starts_with(line, "write "))
        return use_pin(bench, line, error);
    if (starts_with(line, "try-end"))
        return bl_bench_try_end(bench, error) <= BL_FAILED;
    const bool saves = starts_with(line, "save ");
    if (!saves && !starts_with(line, "restore "))
        return bl_bench_step(bench, line, error) <= BL_FAILED;
    struct bl_snapshot **snapshot =
        &snapshots[strtoul(strchr(line, ' '), NULL, 10) % MOST_SNAPSHOTS];
    if (!saves)
        return bl_bench_restore(bench, *snapshot, error) == BL_OK;
    bl_snapshot_free(*snapshot);
    *snapshot = bl_bench_save(bench, error);
    return *snapshot != NULL;
}

int main(int argc, char **argv)
{
    struct bl_error error = {BL_OK};
    struct bl_bench_options options = bl_bench_defaults();
    options.json = stdout;
    options.transactions = true;
    const char *slice = getenv("SLICE_PS");
    options.slice_ps = slice ? strtoll(slice, NULL, 10) : 0;
    options.limit_ps = INT64_C(10000000000000000);
    options.threads = (uint32_t)strtoul(argv[3], NULL, 10);
    options.vcd = argc > 5 ? argv[4] : NULL;
    options.html = argc > 5 ? argv[5] : NULL;
    struct bl_bench *bench = bl_bench_open(argv[1], &options, &error);
    FILE *steps = fopen(argv[2], "r");
    struct bl_snapshot *snapshots[MOST_SNAPSHOTS] = {NULL};
    bool ok = bench && steps;
    for (char line[1000]; ok && fgets(line, sizeof line, steps);)
        ok = play(bench, line, snapshots, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    if (bl_bench_close(bench, &error) > BL_FAILED) {
        fprintf(stderr, "%s\n", error.message);
        ok = false;
    }
    for (size_t i = 0; i < MOST_SNAPSHOTS; i++)
        bl_snapshot_free(snapshots[i]);
    if (steps)
        fclose(steps);
    return ok ? 0 : 2;
}
