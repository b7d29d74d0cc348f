/* Parts whose tables, memory and files go beyond a fixed state, for test_state_and_files.py. */
#include <bitlane/part.h>

#include <stdlib.h>

/* An I2C memory whose size is an option. It starts erased, and logs each byte that it stores. */

struct eeprom {
    struct bl_easy easy;
    struct bl_file *log;
};

/* The cells outlast a power cut. The pointer, which follows them, does not. */
static uint8_t *pointer_of(struct bl_node *node)
{
    return (uint8_t *)node->state + bl_option(node->part, "size")->integer;
}

static uint8_t *next_cell(struct bl_node *node)
{
    return (uint8_t *)node->state + (*pointer_of(node))++ % bl_option(node->part, "size")->integer;
}

static bool is_addressed(struct bl_node *node, uint32_t address, bool is_read)
{
    (void)node;
    (void)is_read;
    return address == 0x50;
}

static bool store(struct bl_node *node, size_t index, uint8_t byte)
{
    const struct eeprom *eeprom = node->part->data;
    *(index ? next_cell(node) : pointer_of(node)) = byte;
    bl_write(eeprom->log, &byte, index ? 1 : 0);
    return true;
}

static uint8_t fetch(struct bl_node *node, size_t index)
{
    (void)index;
    return *next_cell(node);
}

static bl_time stretch(struct bl_node *node)
{
    return bl_option(node->part, "stretch")->integer;
}

static bool build_eeprom(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_i2c_def i2c = {"SCL", "SDA", is_addressed, store, fetch, NULL, stretch};
    struct eeprom *eeprom = part->data;
    const size_t size = (size_t)bl_option(part, "size")->integer;
    eeprom->easy = (struct bl_easy){size + 1, .i2c = &i2c, .lasting_size = size};
    struct bl_node *node = bl_easy_node(part, &eeprom->easy);
    if (!node)
        return false;
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)node->state)[i] = 0xFF;
    eeprom->log = bl_node_writes(node, bl_option(part, "log")->text);
    return true;
}

static const struct bl_part_type eeprom = {
    "eeprom",
    .pins = (const struct bl_pin_def[]){{"SCL", 1, BL_INOUT, .open_drain = true},
                                        {"SDA", 1, BL_INOUT, .open_drain = true},
                                        {0}},
    .options =
        (const struct bl_option[]){{"size", BL_OPTION_INTEGER, "16", .least = 1, .most = 256},
                                   {"stretch", BL_OPTION_TIME},
                                   {"log", BL_OPTION_OUTPUT_FILE},
                                   {0}},
    .data_size = sizeof(struct eeprom), .build = build_eeprom};

/*
 * Inverts its input after 100 ns, and numbers its ticks in a file. It counts them on the heap, as a
 * part in another language would.
 */

struct ticker {
    struct bl_file *file;
    uint32_t *ticks;
};

static void tick(struct bl_node *node)
{
    const struct ticker *ticker = node->part->data;
    char line[16];
    bl_write(ticker->file, line, (size_t)sprintf(line, "%u\n", ++*ticker->ticks));
    bl_set(node, "out", !bl_get(node, "in"));
}

static void start_timer(struct bl_node *node)
{
    bl_after(node, 99 * BL_NS, tick);
}

static void copy_ticks(struct bl_node *node, struct bl_copier *copier)
{
    const struct ticker *ticker = node->part->data;
    bl_copy(copier, ticker->ticks, sizeof *ticker->ticks);
}

static bool build_ticker(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_pin_watch watches[] = {{"in", BL_BOTH_EDGES, start_timer}, {0}};
    static const struct bl_easy easy = {
        .power_up = start_timer, .watches = watches, .copy_state = copy_ticks};
    struct ticker *ticker = part->data;
    struct bl_node *node = bl_easy_node(part, &easy);
    ticker->ticks = calloc(1, sizeof *ticker->ticks);
    ticker->file = node ? bl_node_writes(node, bl_option(part, "file")->text) : NULL;
    return node && ticker->ticks;
}

static void destroy_ticker(struct bl_part *part)
{
    free(((struct ticker *)part->data)->ticks);
}

static const struct bl_part_type ticker = {
    "ticker",
    .pins = (const struct bl_pin_def[]){{"in", 1, BL_IN}, {"out", 1, BL_OUT}, {0}},
    .options = (const struct bl_option[]){{"file", BL_OPTION_OUTPUT_FILE}, {0}},
    .data_size = sizeof(struct ticker),
    .build = build_ticker,
    .destroy = destroy_ticker};

/* Passes words and bits on from one small buffer, and sets bits that its bus does not have. */

enum { ROOM = 8 };

struct relay {
    struct bl_input *clock, *words_in, *line_in;
    struct bl_signal *words_out, *line_out;
};

static void relay_words(const struct relay *relay, struct bl_word_run run)
{
    uint16_t buffer[ROOM];
    run.edges.clock.origin += BL_NS;
    for (size_t done = 0; done < run.edges.count; done += ROOM) {
        struct bl_edges some = {run.edges.clock, run.edges.first + (int64_t)done};
        for (; some.count < ROOM && done + some.count < run.edges.count; some.count++)
            buffer[some.count] = ((const uint16_t *)run.words)[done + some.count] | 0xFC00;
        bl_drive_words(relay->words_out, &some, buffer);
    }
}

static void relay_bits(const struct relay *relay, struct bl_line line)
{
    line.edges.clock.origin += BL_NS;
    for (size_t i = 0; i < line.bits.count; i++) {
        const size_t at = line.bits.offset + i;
        const uint8_t buffer[] = {0, line.bits.data[at / 8]};
        const struct bl_edges one = {line.edges.clock, line.edges.first + (int64_t)i, 1};
        bl_drive_bits(relay->line_out, &one, buffer, 8 + at % 8, NULL);
    }
}

static void run_relay(struct bl_node *node, bl_time from, bl_time until)
{
    const struct relay *relay = node->wiring;
    struct bl_word_run run;
    for (bl_time at = from;
         bl_next_words(relay->clock, BL_RISING, relay->words_in, &at, until, &run);)
        relay_words(relay, run);
    for (struct bl_line line; bl_next_line(relay->line_in, &from, until, &line);)
        relay_bits(relay, line);
}

static bool build_relay(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    static const struct bl_node_type type = {run_relay, .wiring_size = sizeof(struct relay)};
    struct bl_node *node = bl_node_new(part, &type);
    if (node)
        *(struct relay *)node->wiring =
            (struct relay){bl_node_reads(node, bl_port(part, "clk", 0), BL_DATA),
                           bl_node_reads(node, bl_port(part, "d", 0), BL_DATA),
                           bl_node_reads(node, bl_port(part, "in", 0), BL_DATA),
                           bl_node_drives(node, bl_port(part, "q", 0)),
                           bl_node_drives(node, bl_port(part, "out", 0))};
    return node != NULL;
}

static const struct bl_part_type relay = {
    "relay",
    .pins = (const struct bl_pin_def[]){{"clk", 1, BL_IN},
                                        {"d", 10, BL_IN},
                                        {"q", 10, BL_OUT},
                                        {"in", 1, BL_IN, BL_PIN_SERIAL},
                                        {"out", 1, BL_OUT, BL_PIN_SERIAL},
                                        {0}},
    .build = build_relay};

BL_PLUGIN(&eeprom, &ticker, &relay);
