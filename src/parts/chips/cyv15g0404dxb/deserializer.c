/* Recovered bits to the output register: framer, decoder, BIST and elasticity buffer. */
#include "kit/measure.h"
#include "parts/chips/cyv15g0404dxb/buffered_output.h"
#include "parts/chips/cyv15g0404dxb/decoder.h"
#include "parts/chips/cyv15g0404dxb/framer.h"
#include "parts/chips/cyv15g0404dxb/output_register.h"
#include "parts/chips/cyv15g0404dxb/receiver.h"

/* So many characters go through all the passes together, while they are in the nearest cache. */
enum { BATCH = 8192 };

/* Where a shortcut may follow, a batch is short. One that soon ends is not tried for a long one. */
enum { SHORT_BATCH = 64, SHORTEST_SHORTCUT = 256 };

struct wiring {
    char letter;
    struct bl_input *settings, *refclk, *recovered;
    struct bl_output_pins pins;
};

struct state {
    bool enabled, in_bist, wrong_sender_reported;
    struct bl_episode low_latency_bist;
    struct bl_output_register output;
    struct receiving {
        struct bl_framer framer;
        struct bl_hotlink_decoder decoder;
        struct bl_alias_watch aliases;
        struct bl_bist_checker bist;
        struct bl_buffered_output buffered;
    } locked;
};

static char letter_of(const struct bl_node *node)
{
    return ((const struct wiring *)node->wiring)->letter;
}

static struct bl_output output_of(const struct bl_hotlink_run *run)
{
    return (struct bl_output){run, &((struct wiring *)run->node->wiring)->pins,
                              &((struct state *)run->node->state)->output};
}

static struct bl_hotlink_decoding decoding_of(const struct bl_hotlink_settings *settings)
{
    return (struct bl_hotlink_decoding){settings->cypress_codes, settings->comma == BL_COMMA_K28_5};
}

/* One block of the line on its way through the framer. */
struct block {
    const struct bl_hotlink_run *run;
    struct bl_framer_mode mode;
    struct bl_bits bits;
    struct bl_framing batch; /* the newest characters */
    struct alias_tally {
        uint64_t count;
        bl_time first;
    } sequences, foreign;
    struct bl_ticks ticks; /* of the characters that are not yet shown */
};

/* Of one of the newest characters. */
static bl_time time_of(const struct block *block, size_t character)
{
    const struct bl_framed *piece = block->batch.pieces;
    while (character >= piece->first + piece->count)
        piece++;
    return bl_edges_time(block->ticks.bits, bl_framed_tick(piece, character - piece->first));
}

static void add_tally(const struct block *block, struct alias_tally *sum,
                      struct bl_alias_tally more)
{
    if (more.count && !sum->count)
        sum->first = time_of(block, more.first);
    sum->count += more.count;
}

static bool watches_aliases(const struct bl_hotlink_settings *settings, bool is_framed)
{
    return is_framed && settings->reframe && !settings->rx_bist;
}

static void find_aliases(struct block *block, const uint16_t *codes, bool was_framed)
{
    const struct bl_hotlink_settings *settings = &block->run->settings;
    struct bl_alias_watch *watch = &((struct state *)block->run->node->state)->locked.aliases;
    if (watches_aliases(settings, was_framed)) {
        const struct bl_aliases found =
            bl_alias_find(watch, codes, &block->batch, !settings->decode);
        add_tally(block, &block->sequences, found.sequences);
        add_tally(block, &block->foreign, found.foreign);
    } else if (block->batch.pieces->reframed && !settings->decode) {
        bl_alias_start_trial(watch);
    }
}

static void raise_aliases(const struct block *block)
{
    struct bl_node *node = block->run->node;
    const char letter = letter_of(node);
    if (block->sequences.count)
        bl_raise(node, BL_HL_ALIAS, block->sequences.first, block->sequences.count,
                 "Receiver %c got K28.7 or C0.7 before D11.x or D20.x, which can make a false "
                 "K28.5 across the two. Avoid the sequence, or set RFEN%c=0 once framed.",
                 letter, letter);
    if (block->foreign.count)
        bl_raise(node, BL_HL_RAW_REFRAMED, block->foreign.first, block->foreign.count,
                 "Receiver %c reframed on raw data that is not 8B/10B, which drops or repeats "
                 "bits. For video or other scrambled data, set RFEN%c=0.",
                 letter, letter);
}

static void check_bist(const struct block *block, const uint16_t *codes, uint16_t *rxwords)
{
    const struct bl_hotlink_run *run = block->run;
    const size_t count = block->batch.count;
    struct bl_node *node = run->node;
    struct state *state = node->state;
    const struct bl_hotlink_part *chip = node->part->data;
    const char letter = letter_of(node);
    const bool word_sync = run->settings.rx_on_refclk;
    for (size_t at = 0; at < count;) {
        const struct bl_bist_result result = bl_bist_check(
            &state->locked.bist, &chip->bist, word_sync, codes + at, rxwords + at, count - at);
        at += result.checked;
        bl_hotlink_count(node, BL_HL_BIST_CHARACTERS, letter, result.compared);
        bl_hotlink_count(node, BL_HL_BIST_ERRORS, letter, result.errors);
        bl_hotlink_count(node, BL_HL_BIST_PASSES, letter, result.passes);
        if (result.wrong_sender && !state->wrong_sender_reported)
            bl_raise(node, BL_HL_BIST_SETUP, time_of(block, at - 1), 1,
                     "Receiver %c has RXCKSEL=%d, but its BIST passes come %s Word Sync, as from a "
                     "sender with RXCKSEL=%d. Give both ends the same RXCKSEL; a CYV15G0403TB "
                     "sends as if it were 0.",
                     letter, word_sync, word_sync ? "without" : "with", !word_sync);
        state->wrong_sender_reported |= result.wrong_sender;
    }
}

static void decode(const struct block *block, const uint16_t *codes, uint16_t *rxwords)
{
    const struct bl_hotlink_settings *settings = &block->run->settings;
    struct bl_node *node = block->run->node;
    struct state *state = node->state;
    size_t errors = 0;
    if (settings->decode)
        errors = bl_hotlink_decode(&state->locked.decoder, decoding_of(settings), codes, rxwords,
                                   &block->batch);
    else
        state->locked.decoder.in_step &= !block->batch.pieces->reframed;
    if (!settings->decode && settings->rx_bist)
        bl_hotlink_raw_to_pins(codes, rxwords, block->batch.count, settings->comma);
    if (settings->rx_bist)
        check_bist(block, codes, rxwords);
    else
        bl_hotlink_count(node, BL_HL_CODE_ERRORS, letter_of(node), errors);
}

static void deliver(const struct bl_hotlink_run *run, struct bl_ticks *ticks, const uint16_t *words)
{
    const struct bl_output output = output_of(run);
    bl_hotlink_count(run->node, BL_HL_RX_CHARACTERS, letter_of(run->node), ticks->count);
    if (run->settings.rx_on_refclk)
        bl_output_present_buffered(&output, &((struct state *)run->node->state)->locked.buffered,
                                   letter_of(run->node), ticks, words);
    else
        bl_output_present_recovered(&output, ticks, words);
    ticks->count = ticks->run_count = 0;
}

static void note_reframings(const struct block *block, bool was_framed)
{
    struct bl_node *node = block->run->node;
    const struct bl_framing *batch = &block->batch;
    const size_t count = bl_framing_moves(batch);
    bl_hotlink_count(node, BL_HL_REFRAMES, letter_of(node), was_framed ? count : 0);
    if (!bl_logging(node, BL_EVENT_LOCK))
        return;
    for (size_t i = 0; i < count; i++)
        bl_log(node, BL_EVENT_LOCK, bl_edges_time(block->ticks.bits, batch->pieces[i].end),
               "receiver %c %s", letter_of(node), was_framed ? "reframed" : "framed");
}

/* Adds the batch's ticks, and shows the words so far whenever there is no room for more. */
static void add_ticks(struct block *block, const uint16_t *words)
{
    const struct bl_framing *batch = &block->batch;
    for (const struct bl_framed *piece = batch->pieces; piece < batch->pieces + batch->piece_count;
         piece++) {
        if (piece->count)
            bl_ticks_add(&block->ticks, piece);
        if (!bl_ticks_have_room(&block->ticks))
            deliver(block->run, &block->ticks,
                    words + piece->first + piece->count - block->ticks.count);
    }
}

/* In the block's memory: the bit at which the next character starts. */
static size_t next_character_at(const struct block *block, const struct bl_framer *framer)
{
    return block->bits.offset + block->batch.end - (size_t)bl_framer_lead(framer);
}

/*
 * Decodes valid characters straight from the line. They cannot mislead the framer, so neither it
 * nor the watch for aliases need search them. False if it takes none.
 */
static bool take_shortcut(struct block *block, uint16_t *rxwords)
{
    const struct bl_hotlink_settings *settings = &block->run->settings;
    struct receiving *locked = &((struct state *)block->run->node->state)->locked;
    const size_t start = next_character_at(block, &locked->framer);
    const size_t most = (block->bits.count - block->batch.end) / BL_WORD_BITS;
    const bool is_suspicious = watches_aliases(settings, locked->framer.framed) &&
                               (locked->aliases.trial || locked->aliases.after_alias_code);
    if (start % 8 || most < SHORTEST_SHORTCUT || !locked->decoder.in_step || is_suspicious ||
        !bl_framer_is_steady(&locked->framer, block->mode, &block->batch))
        return false;
    enum bl_disparity disparity = locked->decoder.disparity;
    const size_t count = bl_hotlink_line_to_words(block->bits.data + start / 8, rxwords, most,
                                                  &disparity, decoding_of(settings));
    if (count < BL_FRAMER_FEWEST_TO_PASS ||
        !bl_framer_pass(&locked->framer, block->mode, &block->bits, count, &block->batch))
        return false;
    locked->decoder.disparity = disparity;
    return true;
}

/* Takes about so many characters through the framer, and each pass that follows it. */
static void take_batch(struct block *block, size_t characters, uint16_t *codes, uint16_t *words)
{
    struct bl_framer *framer = &((struct state *)block->run->node->state)->locked.framer;
    const bool was_framed = framer->framed;
    /* Up to three more make the next character start on a byte, as a shortcut needs. */
    characters += -next_character_at(block, framer) / 2 % 4;
    const struct bl_bits batch = bl_bits_slice(
        block->bits, 0, BL_MIN(block->bits.count, block->batch.end + characters * BL_WORD_BITS));
    bl_framer_run(framer, block->mode, &batch, codes, &block->batch);
    find_aliases(block, codes, was_framed);
    decode(block, codes, words);
    if (block->batch.pieces->reframed)
        note_reframings(block, was_framed);
}

static void deserialize(const struct bl_hotlink_run *run, const struct bl_line *line)
{
    static const enum bl_framer_kind kinds[] = {[BL_RFMODE_LOW_LATENCY] = BL_FRAMER_LOW_LATENCY,
                                                [BL_RFMODE_ALTERNATE] = BL_FRAMER_ALTERNATE,
                                                [BL_RFMODE_CYPRESS] = BL_FRAMER_CYPRESS,
                                                [BL_RFMODE_TEST] = BL_FRAMER_OFF};
    const struct bl_hotlink_settings *settings = &run->settings;
    const bool keeps_parity = bl_keeps_comdet_rising(settings);
    const bool half_rate = keeps_parity || (settings->half_rate_rxclk && !settings->rx_on_refclk);
    const struct bl_framer_mode mode = {settings->reframe ? kinds[settings->rfmode] : BL_FRAMER_OFF,
                                        settings->comma, half_rate, keeps_parity};
    struct bl_framer *framer = &((struct state *)run->node->state)->locked.framer;
    const size_t count = line->edges.count;
    if (count && !framer->position && !settings->rx_on_refclk) {
        const struct bl_output output = output_of(run);
        bl_output_start_framer(&output, framer, &line->edges);
    }
    const size_t bytes = (count / BL_WORD_BITS + 1) * sizeof(uint16_t);
    uint16_t *codes = bl_scratch(run->node, bytes);
    const bool is_decoded = !bl_carries_codes(settings);
    uint16_t *words = is_decoded && settings->rx_bist ? bl_scratch(run->node, bytes) : codes;
    struct block block; /* most of it is room for runs, which is costly to zero */
    block.run = run;
    block.mode = mode;
    block.bits = line->bits;
    block.sequences = block.foreign = (struct alias_tally){0};
    block.ticks.bits = &line->edges;
    block.ticks.count = block.ticks.run_count = 0;
    block.batch.end = 0;
    const bool may_cut_short = settings->decode && !settings->rx_bist && bl_hotlink_has_shortcuts();
    /* Zero when a shortcut is to be tried. */
    size_t batch =
        may_cut_short && count > 2 * SHORTEST_SHORTCUT * BL_WORD_BITS ? SHORT_BATCH : BATCH;
    size_t taken = 0;
    for (; block.batch.end < count; taken += block.batch.count) {
        const bool was_framed = framer->framed;
        if (!batch && take_shortcut(&block, words + taken)) {
            batch = block.batch.count < SHORTEST_SHORTCUT ? BATCH : SHORT_BATCH;
        } else {
            take_batch(&block, batch ? batch : BATCH, codes + taken, words + taken);
            batch = may_cut_short && !block.batch.pieces->reframed ? 0 : BATCH;
        }
        BL_COVER(run->node, block.batch.count && watches_aliases(settings, was_framed),
                 settings->decode ? BL_HL_ALIAS : BL_HL_RAW_REFRAMED);
        add_ticks(&block, words + taken);
    }
    deliver(run, &block.ticks, words + taken - block.ticks.count);
    raise_aliases(&block);
}

static void lose_sync(const struct bl_output *output, bl_time time)
{
    struct state *state = output->run->node->state;
    state->locked =
        (struct receiving){.buffered.buffer.slots = state->locked.buffered.buffer.slots};
    bl_output_lose_sync(output, time);
}

static void check_bist_setup(const struct bl_hotlink_run *run)
{
    const struct bl_hotlink_settings *settings = &run->settings;
    const char letter = letter_of(run->node);
    struct state *state = run->node->state;
    const bool in_bist = settings->receive && settings->rx_bist;
    const bool misled = in_bist && settings->reframe && settings->rfmode == BL_RFMODE_LOW_LATENCY;
    BL_COVER(run->node, in_bist, BL_HL_BIST_SETUP);
    BL_COVER(run->node,
             in_bist && settings->rfmode == BL_RFMODE_ALTERNATE && !settings->rx_on_refclk,
             BL_HL_FRAMER_NOT_READY);
    if (bl_lasts(&state->low_latency_bist, misled, 0, run->from, run->until))
        bl_raise(run->node, BL_HL_BIST_SETUP, state->low_latency_bist.since, 1,
                 "Receiver %c runs BIST with the low-latency framer, which the sequence's aliased "
                 "K28.5 misleads. Use RFMODE=10.",
                 letter);
    if (in_bist == state->in_bist)
        return;
    state->in_bist = in_bist;
    state->wrong_sender_reported = false;
    state->locked.bist = (struct bl_bist_checker){0};
    state->locked.buffered.recentring = 0;
    if (in_bist && settings->rfmode == BL_RFMODE_ALTERNATE && !settings->rx_on_refclk &&
        !state->locked.framer.framed)
        bl_raise(run->node, BL_HL_FRAMER_NOT_READY, run->from, 1,
                 "Receiver %c began BIST unframed, and with RFMODE=01 it needs four framing "
                 "characters in a row, which the sequence lacks. Send idles and wait for LFI "
                 "first, or use RFMODE=10.",
                 letter);
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const struct bl_hotlink_run this = {node, bl_hotlink_settings(bl_level(wiring->settings)), from,
                                        until};
    if (!this.settings.receive && !state->enabled)
        return;
    state->enabled = this.settings.receive;
    check_bist_setup(&this);

    const struct bl_output output = output_of(&this);
    struct bl_clock characters;
    if (!state->enabled ||
        !bl_hotlink_character_clock(bl_wave(wiring->refclk), this.settings.half_rate_refclk,
                                    &characters)) {
        lose_sync(&output, from);
        bl_output_stop_clock(&output);
        return;
    }
    if (this.settings.rx_on_refclk) {
        bl_output_follow_refclk(&output, &characters);
        bl_slots_follow(&state->locked.buffered.buffer.slots, &state->output.loads);
        bl_slots_renumber(&state->locked.buffered.buffer.slots, &state->output.loads);
    } else {
        state->locked.buffered.buffer.centred = false;
    }
    struct bl_line line;
    for (bl_time at = from; bl_next_line(wiring->recovered, &at, until, &line);) {
        if (line.state == BL_LINE_BITS) {
            deserialize(&this, &line);
            continue;
        }
        lose_sync(&output, line.from);
        if (!this.settings.rx_on_refclk)
            bl_output_run_free(&output, &characters, line.from);
    }
}

static void power_up(struct bl_node *node)
{
    bl_output_power_up(&((struct wiring *)node->wiring)->pins, node->powered_at + 1);
}

void bl_hotlink_add_deserializer(struct bl_part *part, struct bl_hotlink_path *path)
{
    static const struct bl_node_type type = {run, power_up, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_node *node = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->letter = path->letter;
    wiring->settings = bl_node_reads(node, path->settings, BL_CONTROL);
    wiring->refclk = bl_reads_reference(node, path->refclk);
    wiring->recovered = bl_node_reads(node, path->recovered, BL_DATA);
    wiring->pins = bl_output_build(node, path);
}
