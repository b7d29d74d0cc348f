/* Sets and shows a GX3190's routes. It knows nothing of the bench, and runs on a card as it is. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gx3190_linux.h"

enum { DONE, FAILED, MISUSED };

static int usage(void)
{
    fputs("usage: xptctl [-d SPI_DEVICE] [-s HERTZ] [-g GPIO_CHIP] [-r RESET_LINE] COMMAND\n"
          "The defaults are /dev/spidev0.0, 5000000, gpiochip0 and 0.\n\n"
          "  probe             say whether the chip answers\n"
          "  reset             reset and start it, which turns every output off\n"
          "  route OUT=IN...   switch these outputs together; IN may be 'off'\n"
          "  show              list the outputs that are on\n",
          stderr);
    return MISUSED;
}

/* Gives what follows the number, or NULL. */
static const char *read_number(const char *text, uint32_t most, uint32_t *number)
{
    char *end;
    const unsigned long long value = strtoull(text, &end, 10);
    *number = (uint32_t)value;
    return isdigit((unsigned char)*text) && value <= most ? end : NULL;
}

static bool is_number(const char *text, uint32_t most, uint32_t *number)
{
    text = read_number(text, most, number);
    return text && !*text;
}

static bool read_route(const char *text, struct bl_gx3190_route *route)
{
    uint32_t output, input = 0;
    text = read_number(text, BL_GX3190_PINS - 1, &output);
    if (!text || *text != '=')
        return false;
    const bool off = strcmp(text + 1, "off") == 0;
    if (!off && !(is_number(text + 1, BL_GX3190_PORTS - 1, &input) &&
                  bl_gx3190_has_input(&bl_gx3190_default_map, input)))
        return false;
    *route = (struct bl_gx3190_route){(uint16_t)input, (uint16_t)output, .off = off};
    return true;
}

struct job {
    enum bl_result (*run)(const struct bl_gx3190 *chip, const struct job *job);
    struct bl_gx3190_route routes[BL_GX3190_PINS];
    size_t route_count;
};

static enum bl_result probe(const struct bl_gx3190 *chip, const struct job *job)
{
    (void)job;
    const enum bl_result result = bl_gx3190_detect(chip);
    if (result == BL_DONE)
        puts("The GX3190 answers.");
    return result;
}

static enum bl_result reset(const struct bl_gx3190 *chip, const struct job *job)
{
    (void)job;
    bl_gx3190_reset(chip);
    bl_gx3190_start(chip);
    return bl_gx3190_detect(chip);
}

static enum bl_result route(const struct bl_gx3190 *chip, const struct job *job)
{
    enum bl_result result = bl_gx3190_detect(chip);
    if (result == BL_DONE)
        result = bl_gx3190_stage(chip, job->routes, job->route_count, 0);
    return result == BL_DONE ? bl_gx3190_strobe(chip, 0) : result;
}

static enum bl_result show(const struct bl_gx3190 *chip, const struct job *job)
{
    (void)job;
    enum bl_result result = bl_gx3190_detect(chip);
    for (uint32_t output = 0; result == BL_DONE && output < BL_GX3190_PINS; output++) {
        uint16_t off, input;
        result = bl_gx3190_get(chip, BL_GX3190_ACTIVE_POWER_DOWN, output, &off);
        if (!off && (result = bl_gx3190_get(chip, BL_GX3190_ACTIVE_INPUT_SELECT, output, &input)) ==
                        BL_DONE)
            printf("%u=%u\n", (unsigned)output, (unsigned)input);
    }
    return result;
}

static int read_job(int count, char **words, struct job *job)
{
    if (count == 1)
        job->run = !strcmp(*words, "probe")   ? probe
                   : !strcmp(*words, "reset") ? reset
                   : !strcmp(*words, "show")  ? show
                                              : NULL;
    else if (count > 1 && count <= 1 + BL_GX3190_PINS && !strcmp(*words, "route"))
        job->run = route;
    for (int i = 1; job->run && i < count; i++) {
        if (!read_route(words[i], &job->routes[job->route_count++])) {
            fprintf(stderr, "xptctl: '%s' is no route between ports of the chip; write 200=5\n",
                    words[i]);
            return MISUSED;
        }
    }
    return job->run ? DONE : usage();
}

int main(int argc, char **argv)
{
    struct gx3190_linux_wiring wiring = {"/dev/spidev0.0", 5000000, "gpiochip0", 0};
    for (int flag; (flag = getopt(argc, argv, "d:s:g:r:")) != -1;) {
        if (flag == 'd')
            wiring.spi_device = optarg;
        else if (flag == 'g')
            wiring.gpio_chip = optarg;
        else if (flag == '?' ||
                 !is_number(optarg, UINT32_MAX, flag == 's' ? &wiring.hertz : &wiring.reset_line))
            return usage();
    }
    struct job job = {0};
    if (read_job(argc - optind, argv + optind, &job) != DONE)
        return MISUSED;

    struct gx3190_linux port;
    const enum bl_result result =
        gx3190_linux_open(&port, &wiring) ? job.run(&port.chip, &job) : BL_TRANSPORT_FAILED;
    if (result == BL_NO_CHIP)
        fprintf(stderr, "xptctl: no GX3190 answers on %s; check its power, RESET and HOST_SP\n",
                wiring.spi_device);
    else if (result != BL_DONE)
        fprintf(stderr, "xptctl: %s\n", port.problem);
    gx3190_linux_close(&port);
    return result == BL_DONE ? DONE : FAILED;
}
