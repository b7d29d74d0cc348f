#include "parts/chips/cyv15g0404dxb/buffered_output.h"

#include "kit/measure.h"

/* BIST Status State Machine: how long BIST_START shows after the elasticity buffer has failed. */
enum { RECENTRING_CHARACTERS = 9 };

/* What the elasticity buffer may add and drop, and how it shows a failure. */
struct elastic_words {
    struct bl_word_pattern framing;
    uint16_t fill, error;
};

static struct elastic_words elastic_words(const struct bl_hotlink_settings *settings)
{
    if (bl_carries_codes(settings))
        return (struct elastic_words){bl_comma_pattern(settings->comma), BL_K28_5_MINUS, 0};
    const uint16_t k28_5 = settings->cypress_codes ? 5 : BL_K28_5 & 0xFF;
    if (!settings->rx_bist)
        return (struct elastic_words){{BL_RXST, {BL_RXST_FRAMING, BL_RXST_FRAMING}},
                                      BL_RXST_FRAMING | k28_5,
                                      BL_RXST_BUFFER_ERROR | BL_HOTLINK_VIOLATION};
    /* Word Sync arrives while the checker waits for the next pass. */
    const uint16_t minus = BL_BIST_WAIT | (settings->decode ? k28_5 : BL_K28_5_MINUS >> 2);
    const uint16_t plus = BL_BIST_WAIT | (settings->decode ? k28_5 : BL_K28_5_PLUS >> 2);
    return (struct elastic_words){{0x7FF, {minus, plus}}, minus, BL_BIST_START};
}

/* One block of words. */
struct passage {
    const struct bl_output *output;
    struct bl_buffered_output *state;
    char letter;
    struct elastic_words special;
    const uint16_t *words;  /* the next to be written */
    struct bl_edges passed; /* steps that only pass words on are shown as one */
};

static void present(const struct passage *passage, const struct bl_edges *reads,
                    const uint16_t *words)
{
    const size_t forced = BL_MIN(passage->state->recentring, reads->count);
    if (forced) {
        uint16_t *copy = bl_scratch(passage->output->run->node, reads->count * sizeof *copy);
        for (size_t i = 0; i < reads->count; i++)
            copy[i] = i < forced ? BL_BIST_START | (words[i] & 0xFF) : words[i];
        words = copy;
        passage->state->recentring -= forced;
    }
    bl_output_present(passage->output, reads, words);
}

static void present_copies(const struct passage *passage, const struct bl_edges *reads,
                           uint16_t word)
{
    uint16_t *words = bl_scratch(passage->output->run->node, reads->count * sizeof *words);
    for (size_t i = 0; i < reads->count; i++)
        words[i] = word;
    present(passage, reads, words);
}

static void raise_elasticity(const struct passage *passage, const struct bl_edges *writes,
                             const struct bl_elastic_step *step)
{
    const char letter = passage->letter;
    const double ratio = bl_clock_hertz(&writes->clock) / bl_clock_hertz(&step->reads.clock);
    bl_raise(passage->output->run->node, BL_HL_ELASTICITY, bl_edges_time(writes, 0), 1,
             "Receiver %c's 10-character elasticity buffer %s: the line is %+.0f ppm from "
             "REFCLK%c, and no framing character came in time. Send one for each character of "
             "drift, or use the recovered clock (RXCKSEL=0).",
             letter, step->action == BL_ELASTIC_OVERFLOW ? "overflowed" : "ran empty",
             (ratio - 1) * 1e6, letter);
}

static void pass_on(struct passage *passage, const struct bl_elastic_step *step)
{
    const size_t before = passage->passed.count;
    passage->passed = (struct bl_edges){step->reads.clock, step->reads.first - (int64_t)before,
                                        before + step->reads.count};
    passage->words += step->taken;
}

static void present_passed(struct passage *passage)
{
    if (passage->passed.count)
        present(passage, &passage->passed, passage->words - passage->passed.count);
    passage->passed.count = 0;
}

static void write_run(struct passage *passage, struct bl_edges writes)
{
    const struct bl_hotlink_run *run = passage->output->run;
    struct bl_node *node = run->node;
    while (writes.count) {
        const struct bl_elastic_step step = bl_elasticity_step(
            &passage->state->buffer, &writes, passage->words, passage->special.framing);
        if (step.action != BL_ELASTIC_PASS)
            present_passed(passage);
        if (step.action == BL_ELASTIC_PASS) {
            pass_on(passage, &step);
        } else if (step.action == BL_ELASTIC_DELETE) {
            bl_hotlink_count(node, BL_HL_DELETED, passage->letter, 1);
            passage->words += step.taken;
        } else if (step.action == BL_ELASTIC_INSERT) {
            bl_hotlink_count(node, BL_HL_INSERTED, passage->letter, 1);
            present_copies(passage, &step.reads, passage->special.fill);
        } else {
            raise_elasticity(passage, &writes, &step);
            passage->state->recentring = run->settings.rx_bist ? RECENTRING_CHARACTERS : 0;
            present_copies(passage, &step.reads, passage->special.error);
        }
        writes = bl_edges_slice(&writes, step.taken, writes.count - step.taken);
    }
}

void bl_output_present_buffered(const struct bl_output *output, struct bl_buffered_output *state,
                                char letter, const struct bl_ticks *ticks, const uint16_t *words)
{
    const struct bl_hotlink_run *run = output->run;
    struct bl_elasticity *buffer = &state->buffer;
    buffer->delay = bl_output_delay(run);
    buffer->in_pairs = bl_keeps_comdet_rising(&run->settings);
    BL_COVER(run->node, ticks->count > 0, BL_HL_ELASTICITY);
    struct passage passage = {output, state, letter, elastic_words(&run->settings), words};
    for (size_t i = 0; i < ticks->run_count;) {
        write_run(&passage, bl_ticks_of_run(ticks, i++));
        if (i < ticks->run_count) {
            const struct bl_elastic_step step =
                bl_elasticity_pass_runs(buffer, ticks, &i, words, passage.special.framing);
            pass_on(&passage, &step);
        }
    }
    present_passed(&passage);
}
