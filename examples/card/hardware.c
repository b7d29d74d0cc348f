#include "hardware.h"

#include <err.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>
#include <time.h>

/* From the netlist: the processor's lines, the expanders U4 and U5, and the crosspoint's ports. */
enum { XPT_RESET, TAKE, CARRIER_IRQ, MON_RESET, MON_WREN, MON_LINK, TAKE_ENABLE };
enum { MON_ADDR = 8, MON_DATA = 16 };
enum { CARRIER_EXPANDER = 0x20, LOCK_EXPANDER = 0x21 };
enum { TAKE_STROBE = 0, MONITOR_OUTPUT = 16 };

enum { SPI_HZ = 7000000, SECOND_NS = 1000000000 };

/* Longer than a frame of the slowest format, which has 23.98 in a second. */
static const struct timespec longest_frame = {0, 50000000};

static const char consumer[] = "routerd";

static void check_crosspoint(const struct card *card, enum bl_result result)
{
    if (result == BL_NO_CHIP)
        errx(1, "the crosspoint does not answer");
    if (result != BL_DONE)
        errx(1, "%s", result == BL_ILLEGAL ? "illegal route" : card->crosspoint.problem);
}

static void write_monitor_pin(void *context, uint32_t pin, uint32_t value)
{
    struct gpiod_line_bulk *lines = &((struct card *)context)->monitor_pins[pin];
    int levels[GPIOD_LINE_BULK_MAX_LINES];
    for (uint32_t i = 0; i < lines->num_lines; i++)
        levels[i] = (int)(value >> i & 1);
    if (gpiod_line_set_value_bulk(lines, levels) != 0)
        err(1, "cannot drive the monitor's reclocker");
}

static void delay_ns(void *context, uint32_t nanoseconds)
{
    (void)context;
    nanosleep(&(struct timespec){nanoseconds / SECOND_NS, nanoseconds % SECOND_NS}, NULL);
}

/* They start high, which is idle for RESET and WREN. */
static void claim_outputs(struct card *card, enum bl_hotlink_pin pin, unsigned first,
                          unsigned count)
{
    unsigned offsets[8];
    int levels[8];
    for (unsigned i = 0; i < count; i++) {
        offsets[i] = first + i;
        levels[i] = 1;
    }
    if (gpiod_chip_get_lines(card->gpio, offsets, count, &card->monitor_pins[pin]) != 0 ||
        gpiod_line_request_bulk_output(&card->monitor_pins[pin], consumer, levels) != 0)
        err(1, "cannot take GPIO line %u", first);
}

static struct gpiod_line *claim_input(struct card *card, unsigned offset, int request_type)
{
    struct gpiod_line *line = gpiod_chip_get_line(card->gpio, offset);
    const struct gpiod_line_request_config request = {consumer, request_type, 0};
    if (!line || gpiod_line_request(line, &request, 0) != 0)
        err(1, "cannot take GPIO line %u", offset);
    return line;
}

static void start_crosspoint(struct card *card)
{
    const struct gx3190_linux_wiring wiring = {"/dev/spidev0.0", SPI_HZ, "gpiochip0", XPT_RESET};
    const struct bl_gx3190 *chip = &card->crosspoint.chip;
    /* TAKE must be low throughout a reset, so a gate holds the frame's pulses back. */
    struct gpiod_line *enable = gpiod_chip_get_line(card->gpio, TAKE_ENABLE);
    if (!enable || gpiod_line_request_output(enable, consumer, 0) != 0)
        err(1, "cannot take GPIO line %u", TAKE_ENABLE);
    if (!gx3190_linux_open(&card->crosspoint, &wiring))
        errx(1, "%s", card->crosspoint.problem);
    bl_gx3190_reset(chip);
    bl_gx3190_start(chip);
    check_crosspoint(card, bl_gx3190_detect(chip));
    for (unsigned port = 0; port < PORTS; port++)
        check_crosspoint(
            card, bl_gx3190_route(chip, &(struct bl_gx3190_route){.input = port, .output = port}));
    if (gpiod_line_set_value(enable, 1) != 0)
        err(1, "cannot drive TAKE_ENABLE");
}

static void start_monitor(struct card *card)
{
    claim_outputs(card, BL_HOTLINK_RESET, MON_RESET, 1);
    claim_outputs(card, BL_HOTLINK_WREN, MON_WREN, 1);
    claim_outputs(card, BL_HOTLINK_ADDR, MON_ADDR, 4);
    claim_outputs(card, BL_HOTLINK_DATA, MON_DATA, 8);
    card->monitor_bus =
        (struct bl_bus){.context = card, .write = write_monitor_pin, .delay_ns = delay_ns};
    bl_hotlink_init(&card->monitor, &card->monitor_bus, BL_CYV15G0404DXB);
    bl_hotlink_reset(&card->monitor);
}

void card_start(struct card *card)
{
    *card = (struct card){.gpio = gpiod_chip_open_by_name("gpiochip0")};
    if (!card->gpio)
        err(1, "cannot open gpiochip0");
    card->i2c = open("/dev/i2c-0", O_RDWR | O_CLOEXEC);
    if (card->i2c < 0)
        err(1, "cannot open /dev/i2c-0");
    start_crosspoint(card);
    start_monitor(card);
    card->take = claim_input(card, TAKE, GPIOD_LINE_REQUEST_EVENT_RISING_EDGE);
    card->carrier_irq = claim_input(card, CARRIER_IRQ, GPIOD_LINE_REQUEST_EVENT_FALLING_EDGE);
    card->monitor_link = claim_input(card, MON_LINK, GPIOD_LINE_REQUEST_DIRECTION_INPUT);
}

static void forget_edges(struct gpiod_line *line)
{
    struct gpiod_line_event event;
    while (gpiod_line_event_wait(line, &(struct timespec){0}) == 1 &&
           gpiod_line_event_read(line, &event) == 0)
        continue;
}

/* TAKE strobes the crosspoint itself, so the cut is on time however late Linux wakes us. */
bool card_take(struct card *card, const struct bl_gx3190_route *routes, size_t count)
{
    const struct bl_gx3190 *chip = &card->crosspoint.chip;
    check_crosspoint(card, bl_gx3190_stage(chip, routes, count, TAKE_STROBE));
    forget_edges(card->take);
    if (gpiod_line_event_wait(card->take, &longest_frame) == 1)
        return true;
    check_crosspoint(card, bl_gx3190_strobe(chip, TAKE_STROBE));
    return false;
}

uint16_t card_input_of(struct card *card, unsigned output)
{
    uint16_t input;
    check_crosspoint(
        card, bl_gx3190_get(&card->crosspoint.chip, BL_GX3190_ACTIVE_INPUT_SELECT, output, &input));
    return input;
}

void card_monitor(struct card *card, uint16_t input)
{
    /* The netlist ties RCLKENA high, so the transmitter sends what the receiver has retimed. */
    static const struct bl_hotlink_config video = {.outputs = BL_HOTLINK_OUT_PRIMARY,
                                                   .half_rate_refclk = true,
                                                   .receive = true,
                                                   .raw_tx = true,
                                                   .raw_rx = true,
                                                   .framer = BL_HOTLINK_FRAMER_OFF};
    const struct bl_gx3190_route route = {.input = input, .output = MONITOR_OUTPUT};
    check_crosspoint(card, bl_gx3190_route(&card->crosspoint.chip, &route));
    if (bl_hotlink_start(&card->monitor, BL_HOTLINK_A, &video) != BL_DONE)
        errx(1, "the driver refuses the monitor's settings");
}

/* Both input registers of a PCA9555, which also lets its INT go. */
static uint16_t read_expander(const struct card *card, uint16_t address)
{
    uint8_t first_register = 0, pins[2] = {0};
    struct i2c_msg messages[] = {{address, 0, 1, &first_register}, {address, I2C_M_RD, 2, pins}};
    if (ioctl(card->i2c, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, 2}) < 0)
        err(1, "cannot read the expander at 0x%02X", address);
    return (uint16_t)(pins[1] << 8 | pins[0]);
}

int card_interrupt_file(const struct card *card)
{
    return gpiod_line_event_get_fd(card->carrier_irq);
}

/* A change during the read keeps INT low, and so gives no new edge. */
uint16_t card_acknowledge(struct card *card)
{
    uint16_t no_carriers;
    do {
        forget_edges(card->carrier_irq);
        no_carriers = read_expander(card, CARRIER_EXPANDER);
    } while (gpiod_line_get_value(card->carrier_irq) == 0);
    return (uint16_t)~no_carriers;
}

struct card_status card_status(struct card *card)
{
    return (struct card_status){card_acknowledge(card), read_expander(card, LOCK_EXPANDER),
                                gpiod_line_get_value(card->monitor_link) == 1};
}
