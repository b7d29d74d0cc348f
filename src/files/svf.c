#include "files/svf.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/bits.h"
#include "base/nearest.h"
#include "files/text.h"

enum { LONGEST_SCAN = 1 << 28, LONGEST_WORD = LONGEST_SCAN / 4 + 64 };
enum { MOST_LOOP_STEPS = 1000, MOST_LOOP_TRIES = 1000000 };
enum { IR = BL_SVF_SCAN_IR, DR = BL_SVF_SCAN_DR };

struct bl_svf {
    struct bl_text *text;
    struct bl_error *error;
    const char *rest;    /* of the line; NULL at the end of the file */
    BL_ARRAY(char) word; /* in upper case; a bracket with its digits; empty at the end */
    struct bl_svf_pattern patterns[2][BL_SVF_PIECES];
    enum bl_tap_state scan_ends[2];
    enum bl_tap_state run_state;
    enum bl_tap_state run_end;
    bool in_path; /* a STATE command has more states */
    bool has_steps;
    uint64_t loop_line; /* of the LOOP whose body is being read, or 0 */
    BL_ARRAY(struct bl_svf_step) body;
    BL_ARRAY(struct bl_svf_pattern *) body_pieces; /* a copy for each of its scans */
    size_t body_bits;
};

#define refuse(svf, ...) bl_text_refuse((svf)->text, (svf)->error, __VA_ARGS__)

/* The next character that is neither blank nor in a comment, or 0. */
static char peek(struct bl_svf *svf)
{
    while (svf->rest) {
        while (isspace((unsigned char)*svf->rest))
            svf->rest++;
        if (*svf->rest && *svf->rest != '!' && strncmp(svf->rest, "//", 2) != 0)
            return *svf->rest;
        svf->rest = bl_text_line(svf->text, NULL, svf->error);
    }
    return '\0';
}

static bool keep(struct bl_svf *svf)
{
    if (svf->word.count > LONGEST_WORD)
        return refuse(svf, "a value passes the limit of %d bits", LONGEST_SCAN);
    return BL_PUSH(svf->word, (char)toupper((unsigned char)*svf->rest++)) ||
           bl_out_of_memory(svf->error);
}

static bool advance(struct bl_svf *svf)
{
    svf->word.count = 0;
    const char first = peek(svf);
    bool kept = !first || keep(svf);
    if (first == '(') {
        while (kept && isxdigit((unsigned char)peek(svf)))
            kept = keep(svf);
        if (svf->error->status != BL_OK)
            return false;
        if (peek(svf) != ')')
            return refuse(svf, "only hexadecimal digits may stand between '(' and ')'");
        svf->rest++;
    } else if (first && first != ';') {
        while (kept && *svf->rest && !strchr(" \t;(!/", *svf->rest))
            kept = keep(svf);
    }
    return svf->error->status == BL_OK &&
           (BL_PUSH(svf->word, '\0') || bl_out_of_memory(svf->error));
}

static bool is(const struct bl_svf *svf, const char *word)
{
    return strcmp(svf->word.items, word) == 0;
}

static bool refuse_word(struct bl_svf *svf, const char *due)
{
    return is(svf, "") ? refuse(svf, "the file ends where %s is due; it may be cut short", due)
                       : refuse(svf, "found '%.40s' where %s is due", svf->word.items, due);
}

static bool at_end(struct bl_svf *svf)
{
    return is(svf, ";") || refuse_word(svf, "';'");
}

static bool names_a_state(const struct bl_svf *svf, enum bl_tap_state *state)
{
    static const char *const names[BL_TAP_STATE_COUNT] = {
        "RESET",   "IDLE",    "DRSELECT", "DRCAPTURE", "DRSHIFT",   "DREXIT1",
        "DRPAUSE", "DREXIT2", "DRUPDATE", "IRSELECT",  "IRCAPTURE", "IRSHIFT",
        "IREXIT1", "IRPAUSE", "IREXIT2",  "IRUPDATE"};
    for (*state = BL_TAP_RESET; *state < BL_TAP_STATE_COUNT; ++*state) {
        if (is(svf, names[*state]))
            return true;
    }
    return false;
}

static bool read_stable_state(struct bl_svf *svf, enum bl_tap_state *state)
{
    if (!names_a_state(svf, state) ||
        (*state > BL_TAP_IDLE && *state != BL_TAP_PAUSE_DR && *state != BL_TAP_PAUSE_IR))
        return refuse_word(svf, "RESET, IDLE, DRPAUSE or IRPAUSE");
    return advance(svf);
}

static bool read_number(struct bl_svf *svf, double most, double *number)
{
    char *end;
    *number = bl_strtod(svf->word.items, &end);
    if (end == svf->word.items || *end)
        return refuse_word(svf, "a number");
    if (!(*number >= 0 && *number <= most))
        return refuse(svf, "%.40s is out of range; it is from 0 to %.0f", svf->word.items, most);
    return advance(svf);
}

static bool read_bits(struct bl_svf *svf, size_t length, uint8_t *bits)
{
    if (*svf->word.items != '(')
        return refuse_word(svf, "a value in brackets");
    memset(bits, 0, bl_bytes_for_bits(length));
    size_t at = 0;
    for (const char *digit = svf->word.items + svf->word.count - 2; *digit != '('; digit--) {
        const uint32_t value = (uint32_t)(*digit >= 'A' ? *digit - 'A' + 10 : *digit - '0');
        if (value > bl_low_mask((uint32_t)BL_MIN(length - BL_MIN(at, length), 4)))
            return refuse(svf, "a value has more bits than the scan's length of %zu", length);
        if (value)
            bits[at / 8] |= (uint8_t)(value << at % 8);
        at += 4;
    }
    return advance(svf);
}

/* The mask, and TDI, last for as long as the length does. */
static bool resize(struct bl_svf *svf, struct bl_svf_pattern *pattern, size_t length)
{
    const size_t bytes = bl_bytes_for_bits(length);
    free(pattern->tdi);
    uint8_t *all = malloc(4 * bytes + 1);
    *pattern = (struct bl_svf_pattern){0};
    if (!all)
        return bl_out_of_memory(svf->error);
    *pattern = (struct bl_svf_pattern){length, false, all, all + bytes, all + 2 * bytes};
    memset(pattern->mask, 0xFF, bytes);
    return true;
}

static bool read_pattern(struct bl_svf *svf, struct bl_svf_pattern *pattern)
{
    double number;
    if (!read_number(svf, LONGEST_SCAN, &number))
        return false;
    const size_t length = (size_t)number;
    bool has_tdi = length == pattern->length || !length;
    if ((length != pattern->length || !pattern->tdi) && !resize(svf, pattern, length))
        return false;
    uint8_t *unused = pattern->mask + bl_bytes_for_bits(length);
    pattern->is_checked = false;
    while (!is(svf, ";")) {
        uint8_t *bits = is(svf, "TDI")     ? pattern->tdi
                        : is(svf, "TDO")   ? pattern->tdo
                        : is(svf, "MASK")  ? pattern->mask
                        : is(svf, "SMASK") ? unused
                                           : NULL;
        if (!bits)
            return refuse_word(svf, "TDI, TDO, MASK, SMASK or ';'");
        has_tdi |= is(svf, "TDI");
        pattern->is_checked |= is(svf, "TDO");
        if (!advance(svf) || !read_bits(svf, length, bits))
            return false;
    }
    return has_tdi || refuse(svf, "the length has changed, so the scan needs a TDI value");
}

/* [STATE] [N TCK|SCK] [T SEC [MAXIMUM T SEC]] [ENDSTATE STATE] */
static bool read_run(struct bl_svf *svf, struct bl_svf_step *step)
{
    if (names_a_state(svf, &step->during)) {
        if (!read_stable_state(svf, &svf->run_state))
            return false;
        svf->run_end = svf->run_state;
    }
    do {
        const bool is_maximum = is(svf, "MAXIMUM");
        double number;
        if ((is_maximum && !advance(svf)) || !read_number(svf, UINT32_MAX, &number))
            return false;
        if (is(svf, "TCK") || is(svf, "SCK"))
            step->cycles = (uint64_t)number;
        else if (!is(svf, "SEC"))
            return refuse_word(svf, "TCK, SCK or SEC");
        else if (!is_maximum)
            step->least_time = llround(fmin(number, bl_seconds(BL_TIME_LIMIT)) * 1e12);
        if (!advance(svf))
            return false;
    } while (!is(svf, ";") && !is(svf, "ENDSTATE"));
    if (is(svf, "ENDSTATE") && !(advance(svf) && read_stable_state(svf, &svf->run_end)))
        return false;
    step->during = svf->run_state;
    step->end = svf->run_end;
    return at_end(svf);
}

/* A path gives a step for each of its states. */
static bool read_state(struct bl_svf *svf, struct bl_svf_step *step)
{
    step->kind = BL_SVF_STATE;
    svf->in_path = peek(svf) != ';';
    if (!svf->in_path)
        return read_stable_state(svf, &step->end);
    return names_a_state(svf, &step->end) || refuse_word(svf, "a state, such as IDLE");
}

static bool read_trst(struct bl_svf *svf, struct bl_svf_step *step)
{
    step->asserted = is(svf, "ON");
    if (!step->asserted && !is(svf, "OFF") && !is(svf, "Z") && !is(svf, "ABSENT"))
        return refuse_word(svf, "ON, OFF, Z or ABSENT");
    return advance(svf) && at_end(svf);
}

/* The adapter's own rate rules. */
static bool read_frequency(struct bl_svf *svf)
{
    double hertz;
    return is(svf, ";") ||
           (read_number(svf, 1e12, &hertz) && (is(svf, "HZ") || refuse_word(svf, "HZ")) &&
            advance(svf) && at_end(svf));
}

/* The first six are in the order of `patterns`. */
enum command {
    HIR,
    SIR,
    TIR,
    HDR,
    SDR,
    TDR,
    ENDIR,
    ENDDR,
    STATE,
    RUNTEST,
    TRST,
    FREQUENCY,
    LOOP,
    ENDLOOP
};

static bool find_command(struct bl_svf *svf, enum command *command)
{
    static const char *const names[] = {"HIR",  "SIR",       "TIR",   "HDR",    "SDR",
                                        "TDR",  "ENDIR",     "ENDDR", "STATE",  "RUNTEST",
                                        "TRST", "FREQUENCY", "LOOP",  "ENDLOOP"};
    if (is(svf, "PIO") || is(svf, "PIOMAP"))
        return refuse(svf,
                      "a jtag-port has no parallel pins; use 'set' and 'expect' steps for PIO");
    struct bl_nearest nearest = {.written = svf->word.items};
    for (*command = HIR; *command <= ENDLOOP; ++*command) {
        if (is(svf, names[*command]))
            return advance(svf);
        bl_nearest_offer(&nearest, names[*command]);
    }
    return refuse(svf, "'%.40s' is not an SVF command; did you mean '%s'?", svf->word.items,
                  nearest.best);
}

static bool read_loop_mark(struct bl_svf *svf, enum command command, struct bl_svf_step *step)
{
    step->kind = BL_SVF_LOOP;
    if (command == ENDLOOP)
        return svf->loop_line ? at_end(svf) : refuse(svf, "this ENDLOOP has no LOOP before it");
    if (svf->loop_line)
        return refuse(svf, "loops cannot nest: the LOOP of line %ju needs its ENDLOOP first",
                      (uintmax_t)svf->loop_line);
    double tries;
    if (!read_number(svf, MOST_LOOP_TRIES, &tries))
        return false;
    step->cycles = (uint64_t)tries;
    return step->cycles ? at_end(svf) : refuse(svf, "a LOOP needs at least one try");
}

static bool read_command(struct bl_svf *svf, enum command command, struct bl_svf_step *step)
{
    if (command <= TDR) {
        step->kind = command < HDR ? BL_SVF_SCAN_IR : BL_SVF_SCAN_DR;
        step->pieces = svf->patterns[step->kind];
        step->end = svf->scan_ends[step->kind];
        return read_pattern(svf, &svf->patterns[step->kind][command % BL_SVF_PIECES]);
    }
    if (command == ENDIR || command == ENDDR)
        return read_stable_state(svf, &svf->scan_ends[command == ENDIR ? IR : DR]) && at_end(svf);
    if (command == STATE)
        return read_state(svf, step);
    if (command == LOOP || command == ENDLOOP)
        return read_loop_mark(svf, command, step);
    if (command == FREQUENCY)
        return read_frequency(svf);
    step->kind = command == TRST ? BL_SVF_TRST : BL_SVF_RUN;
    return command == TRST ? read_trst(svf, step) : read_run(svf, step);
}

/* LOOP and ENDLOOP each give a step of the kind BL_SVF_LOOP, with no body. */
static bool read_step(struct bl_svf *svf, struct bl_svf_step *step)
{
    while (advance(svf)) {
        *step = (struct bl_svf_step){.line = bl_text_line_number(svf->text)};
        if (svf->in_path)
            return read_state(svf, step);
        if (is(svf, "") && svf->loop_line)
            return refuse(svf, "the file ends with no ENDLOOP for the LOOP of line %ju",
                          (uintmax_t)svf->loop_line);
        if (is(svf, ""))
            return !svf->has_steps && refuse(svf, "the file has no scan, state or run to play");
        if (is(svf, ";"))
            continue;
        enum command command;
        if (!find_command(svf, &command) || !read_command(svf, command, step))
            return false;
        if (command == SIR || command == SDR || (command >= STATE && command != FREQUENCY))
            return svf->has_steps = true;
    }
    return false;
}

static void forget_body(struct bl_svf *svf)
{
    while (svf->body_pieces.count)
        free(svf->body_pieces.items[--svf->body_pieces.count]);
    svf->body.count = svf->body_bits = 0;
}

/* The next scan may change the patterns, so a loop's scan gets its own, in one block. */
static bool copy_pieces(struct bl_svf *svf, struct bl_svf_step *step)
{
    size_t size = BL_SVF_PIECES * sizeof *step->pieces;
    for (size_t i = 0; i < BL_SVF_PIECES; i++) {
        size += 3 * bl_bytes_for_bits(step->pieces[i].length);
        svf->body_bits += step->pieces[i].length;
    }
    if (svf->body_bits > LONGEST_SCAN)
        return refuse(svf, "the scans of a loop pass the limit of %d bits", LONGEST_SCAN);
    struct bl_svf_pattern *pieces = malloc(size);
    if (!pieces || !BL_PUSH(svf->body_pieces, pieces)) {
        free(pieces);
        return bl_out_of_memory(svf->error);
    }
    uint8_t *at = (uint8_t *)(pieces + BL_SVF_PIECES);
    for (size_t i = 0; i < BL_SVF_PIECES; i++) {
        const struct bl_svf_pattern *from = &step->pieces[i];
        const size_t bytes = bl_bytes_for_bits(from->length);
        pieces[i] =
            (struct bl_svf_pattern){from->length, from->is_checked, at, at + bytes, at + 2 * bytes};
        if (bytes)
            at = mempcpy(at, from->tdi, 3 * bytes);
    }
    step->pieces = pieces;
    return true;
}

static bool read_body(struct bl_svf *svf, struct bl_svf_step *loop)
{
    forget_body(svf);
    svf->loop_line = loop->line;
    for (struct bl_svf_step step; read_step(svf, &step);) {
        if (step.kind == BL_SVF_LOOP) {
            svf->loop_line = 0;
            loop->body = svf->body.items;
            loop->body_steps = svf->body.count;
            return true;
        }
        if (svf->body.count == MOST_LOOP_STEPS)
            return refuse(svf, "a loop passes the limit of %d steps", MOST_LOOP_STEPS);
        if (step.pieces && !copy_pieces(svf, &step))
            return false;
        if (!BL_PUSH(svf->body, step))
            return bl_out_of_memory(svf->error);
    }
    return false;
}

bool bl_svf_next(struct bl_svf *svf, struct bl_svf_step *step, struct bl_error *error)
{
    svf->error = error;
    return read_step(svf, step) && (step->kind != BL_SVF_LOOP || read_body(svf, step));
}

struct bl_svf *bl_svf_open(const char *path, struct bl_error *error)
{
    struct bl_svf *svf = malloc(sizeof *svf);
    if (!svf) {
        bl_out_of_memory(error);
        return NULL;
    }
    *svf = (struct bl_svf){.text = bl_text_open(path, 0, error),
                           .rest = "",
                           .scan_ends = {BL_TAP_IDLE, BL_TAP_IDLE},
                           .run_state = BL_TAP_IDLE,
                           .run_end = BL_TAP_IDLE};
    if (svf->text)
        return svf;
    free(svf);
    return NULL;
}

void bl_svf_close(struct bl_svf *svf)
{
    for (size_t i = 0; i < BL_SVF_PIECES; i++) {
        free(svf->patterns[IR][i].tdi);
        free(svf->patterns[DR][i].tdi);
    }
    forget_body(svf);
    free(svf->body.items);
    free(svf->body_pieces.items);
    bl_text_close(svf->text);
    free(svf->word.items);
    free(svf);
}
