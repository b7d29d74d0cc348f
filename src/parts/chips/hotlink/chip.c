#include "parts/chips/hotlink/chip.h"

#include <math.h>

#include "kit/kit.h"

struct bl_hotlink_settings bl_hotlink_settings(uint32_t link)
{
    const uint32_t rx = link & 0xFF, tx = link >> 8 & 0xFF, dynamic = link >> 16 & 0xFF;
    return (struct bl_hotlink_settings){
        .transmit = dynamic & (BL_HOTLINK_OE1 | BL_HOTLINK_OE2),
        .outputs = {dynamic & BL_HOTLINK_OE1, dynamic & BL_HOTLINK_OE2},
        .half_rate_refclk = tx & BL_HOTLINK_TXRATE,
        .txclk = !(tx & BL_HOTLINK_TXCKSEL),
        .encode = tx & BL_HOTLINK_ENCBYP,
        .tx_bist = !(dynamic & BL_HOTLINK_TXBIST),
        .receive = dynamic & BL_HOTLINK_RXPLLPD,
        .decode = rx & BL_HOTLINK_DECBYP,
        .cypress_codes = rx & BL_HOTLINK_DECMODE,
        .rx_on_refclk = rx & BL_HOTLINK_RXCKSEL,
        .half_rate_rxclk = rx & BL_HOTLINK_RXRATE,
        .rx_bist = !(dynamic & BL_HOTLINK_RXBIST),
        .reframe = dynamic & BL_HOTLINK_RFEN,
        .rfmode = (enum bl_rfmode)(rx >> BL_HOTLINK_RFMODE_SHIFT),
        .comma = rx & BL_HOTLINK_FRAMCHAR ? BL_COMMA_K28_5 : BL_COMMA_WIDE,
        .sdasel = {tx >> BL_HOTLINK_SDASEL1_SHIFT & 3, tx >> BL_HOTLINK_SDASEL2_SHIFT},
        .chip_ever_enabled = link >> BL_HL_EVER_ENABLED_SHIFT & 1};
}

struct bl_input *bl_hotlink_reads(struct bl_node *node, const struct bl_hotlink_path *path,
                                  const char *row, enum bl_role role)
{
    return bl_node_reads(node, bl_port(node->part, row, path->index), role);
}

struct bl_signal *bl_hotlink_drives(struct bl_node *node, const struct bl_hotlink_path *path,
                                    const char *row)
{
    return bl_node_drives(node, bl_port(node->part, row, path->index));
}

struct bl_port *bl_hotlink_transmit_bus(const struct bl_part *part, uint32_t channel)
{
    return bl_port(part, bl_hotlink_is_transceiver(part) ? "TXWORD#" : "TXD#", channel);
}

bool bl_hotlink_build(struct bl_part *part,
                      void (*add_receiver)(struct bl_part *, struct bl_hotlink_path *),
                      struct bl_error *error)
{
    struct bl_hotlink_part *chip = part->data;
    chip->chip = add_receiver ? BL_CYV15G0404DXB : BL_CYV15G0403TB;
    const struct bl_value *scale = bl_option(part, "lock_scale");
    chip->lock_scale = scale->given ? scale->real : (double)bl_up_to(part, 100) / 100;
    const bool industrial = bl_option_if_any(part, "grade")->integer != 0;
    bl_check_temperature(part, BL_HL_TEMPERATURE, "ambient", industrial ? -40 : 0,
                         industrial ? 85 : 70);

    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        struct bl_hotlink_path *path = &chip->paths[i];
        path->index = i;
        path->letter = (char)('A' + i);
        path->settings = bl_part_add_link(part, BL_HL_SETTINGS_WIDTH);
        const bool wired = bl_port_is_taken(bl_port(part, "REFCLK#", i)) ||
                           bl_port_wiring(bl_port(part, "OUT#1", i))->faces_any ||
                           bl_port_wiring(bl_port(part, "OUT#2", i))->faces_any ||
                           (add_receiver && (bl_port_is_taken(bl_port(part, "IN#1", i)) ||
                                             bl_port_is_taken(bl_port(part, "IN#2", i))));
        bl_hotlink_add_pll(part, path, !wired);
        if (!wired)
            continue;
        bl_hotlink_add_serializer(part, path);
        if (add_receiver)
            add_receiver(part, path);
        bl_hotlink_add_line_drivers(part, path);
    }
    bl_hotlink_add_host(part);
    return bl_hotlink_load_bist(&chip->bist, bl_option(part, "bist_file")->text, error);
}

void bl_hotlink_attach(struct bl_part *part, const struct bl_bus *bus)
{
    struct bl_hotlink_part *chip = part->data;
    bl_hotlink_init(&chip->driver, bus, chip->chip);
}

/* Milliamperes, shared out to give the DC tables' totals with four and with eight drivers. */
struct draw {
    double standby, transmitter, driver, receiver;
};

static const struct draw typical_draw[] = {
    [BL_CYV15G0403TB] = {50, 132.5, 7.5, 0}, [BL_CYV15G0404DXB] = {60, 97.5, 2.5, 110}};
static const struct draw worst_draw[] = {
    [BL_CYV15G0403TB] = {65, 173.75, 7.5, 0}, [BL_CYV15G0404DXB] = {90, 140, 0, 155}};

#define INDUSTRIAL_EXCESS (1320.0 / 1270)

double bl_hotlink_gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    (void)now;
    const struct bl_hotlink_part *chip = part->data;
    if (!chip->host->powered)
        return 0;
    const bool worst = counter == BL_HL_WORST_CURRENT;
    const struct draw *draw = worst ? &worst_draw[chip->chip] : &typical_draw[chip->chip];
    const struct bl_hotlink_latches *latches = bl_hotlink_host_latches(chip->host);
    double current = draw->standby;
    for (size_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        const uint32_t dynamic = latches->channels[i][BL_HOTLINK_DYNAMIC];
        const int drivers = __builtin_popcount(dynamic & (BL_HOTLINK_OE1 | BL_HOTLINK_OE2));
        current += (drivers ? draw->transmitter : 0) + drivers * draw->driver +
                   (dynamic & BL_HOTLINK_RXPLLPD ? draw->receiver : 0);
    }
    if (counter == BL_HL_POWER)
        return round(current * part->supplies[0]) / 1000;
    if (worst && bl_option_if_any(part, "grade")->integer)
        current *= INDUSTRIAL_EXCESS;
    return round(current * 100) / 100;
}

static void check_configured(struct bl_part *part)
{
    const struct bl_hotlink_part *chip = part->data;
    /* The host port forgets when power goes, but the counters do not. */
    if (bl_hotlink_host_ever_enabled(chip->host) ||
        bl_part_counter(part, BL_HL_TX_CHARACTERS) > 0 ||
        (bl_hotlink_is_transceiver(part) && bl_part_counter(part, BL_HL_RX_CHARACTERS) > 0))
        return;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++) {
        const struct bl_hotlink_path *path = &chip->paths[i];
        /* A source that waits for TXCLKO has nothing to show, so a wired and clocked bus counts. */
        const bl_time offered = bl_port_is_taken(bl_hotlink_transmit_bus(part, i))
                                    ? bl_hotlink_pll_first_clocked(path->pll)
                                    : BL_NEVER;
        const bl_time arrived = path->recovery ? path->first_bits(path->recovery) : BL_NEVER;
        if (offered == BL_NEVER && arrived == BL_NEVER)
            continue;
        bl_part_raise(part, BL_HL_NOT_CONFIGURED, BL_MIN(offered, arrived),
                      "Channel %c was given data, but every channel stayed powered down, as it is "
                      "after a reset. Add `%s.start: {channel: %c}`, or set %s%c in latch %u.",
                      path->letter, part->name, path->letter, arrived < offered ? "RXPLLPD" : "OE1",
                      path->letter, i * BL_HOTLINK_BANKS + BL_HOTLINK_DYNAMIC);
    }
}

bool bl_hotlink_finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now;
    (void)error;
    bl_hotlink_host_finish(((struct bl_hotlink_part *)part->data)->host);
    check_configured(part);
    return true;
}
