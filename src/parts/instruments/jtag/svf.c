#include "parts/instruments/jtag/svf.h"

#include "base/bits.h"
#include "files/svf.h"
#include "kit/kit.h"
#include "parts/chips/jtag/tap.h"
#include "parts/instruments/jtag/jtag_port.h"

enum { BATCH = 4096, NAMED_BITS = 8, LONGEST_CHAIN = 20000 };

struct player {
    struct bl_part *port;
    enum bl_tap_state state;
};

/* The shortest way, which is the one that the SVF specification gives. */
static void go_to(struct player *player, enum bl_tap_state goal)
{
    for (uint32_t length = 1; player->state != goal; length++) {
        for (uint32_t tms = 0; tms < 1U << length && player->state != goal; tms++) {
            uint8_t cycles[BL_TAP_STATE_COUNT];
            enum bl_tap_state state = player->state;
            for (uint32_t i = 0; i < length; i++) {
                cycles[i] = tms >> i & 1 ? BL_JTAG_TMS : 0;
                state = bl_tap_next(state, cycles[i]);
            }
            if (state == goal) {
                bl_jtag_port_clock(player->port, cycles, length, NULL);
                player->state = goal;
            }
        }
    }
}

static void reset(struct player *player)
{
    uint8_t cycles[BL_TAP_RESET_CYCLES];
    memset(cycles, BL_JTAG_TMS, sizeof cycles);
    bl_jtag_port_clock(player->port, cycles, sizeof cycles, NULL);
    player->state = BL_TAP_RESET;
}

static void settle_in(struct player *player, enum bl_tap_state state)
{
    if (state == BL_TAP_RESET)
        reset(player);
    go_to(player, state);
}

struct mismatches {
    size_t count;
    size_t bits[NAMED_BITS];
    bool seen[NAMED_BITS];
};

static void note_mismatch(struct mismatches *wrong, size_t bit, bool seen)
{
    if (wrong->count < NAMED_BITS) {
        wrong->bits[wrong->count] = bit;
        wrong->seen[wrong->count] = seen;
    }
    wrong->count++;
}

/* False if the bit did not start in a chip of the adapter's chain. */
static bool name_bit(const struct bl_part *adapter, size_t bit, char *name, size_t size)
{
    const struct bl_tap *chip = bl_tap_driving(bl_port(adapter, "TDO", 0));
    /* The count ends the walk round a chain that is wired as a ring. */
    for (size_t left = LONGEST_CHAIN; chip && left; left--) {
        const size_t length = bl_tap_scan_length(chip);
        if (bit < length) {
            bl_tap_name_bit(chip, bit, name, size);
            return true;
        }
        bit -= length;
        chip = length ? bl_tap_before(chip) : NULL;
    }
    return false;
}

static void list_mismatches(const struct bl_part *adapter, const struct mismatches *wrong,
                            char *text, size_t size)
{
    size_t used = 0;
    for (size_t i = 0; i < BL_MIN(wrong->count, NAMED_BITS) && used < size; i++) {
        char name[96];
        const bool named = name_bit(adapter, wrong->bits[i], name, sizeof name);
        used += (size_t)snprintf(text + used, size - used, "%sbit %zu%s%s%s is %d", i ? ", " : "",
                                 wrong->bits[i], named ? " (" : "", named ? name : "",
                                 named ? ")" : "", wrong->seen[i]);
    }
}

/* `first` is the pattern's place in a scan of `total` bits. */
static void shift(const struct player *player, const struct bl_svf_pattern *pattern, size_t first,
                  size_t total, struct mismatches *wrong)
{
    for (size_t done = 0; done < pattern->length; done += BATCH) {
        const size_t count = BL_MIN(pattern->length - done, BATCH);
        uint8_t cycles[BATCH];
        uint8_t tdo[BATCH];
        for (size_t i = 0; i < count; i++)
            cycles[i] = (uint8_t)((bl_bit_get(pattern->tdi, done + i) ? BL_JTAG_TDI : 0) |
                                  (first + done + i + 1 == total ? BL_JTAG_TMS : 0));
        bl_jtag_port_clock(player->port, cycles, count, tdo);
        for (size_t i = 0; pattern->is_checked && i < count; i++) {
            if (bl_bit_get(pattern->mask, done + i) && tdo[i] != bl_bit_get(pattern->tdo, done + i))
                note_mismatch(wrong, first + done + i, tdo[i]);
        }
    }
}

static bool scan(struct player *player, const struct bl_svf_step *step, const char *path,
                 struct bl_error *error)
{
    const bool is_ir = step->kind == BL_SVF_SCAN_IR;
    size_t total = 0;
    for (size_t i = 0; i < BL_SVF_PIECES; i++)
        total += step->pieces[i].length;
    struct mismatches wrong = {0};
    if (total) {
        go_to(player, is_ir ? BL_TAP_SHIFT_IR : BL_TAP_SHIFT_DR);
        for (size_t i = 0, first = 0; i < BL_SVF_PIECES; first += step->pieces[i++].length)
            shift(player, &step->pieces[i], first, total, &wrong);
        player->state = bl_tap_next(player->state, true);
    } else {
        go_to(player, is_ir ? BL_TAP_CAPTURE_IR : BL_TAP_CAPTURE_DR);
    }
    /* Before the Update, which may select other registers. */
    char list[NAMED_BITS * 64] = "";
    list_mismatches(player->port, &wrong, list, sizeof list);
    settle_in(player, step->end);
    if (wrong.count)
        bl_error_set(error, BL_FAILED, "%s:%ju: TDO is wrong in %zu of %zu bits: %s%s", path,
                     (uintmax_t)step->line, wrong.count, total, list,
                     wrong.count > NAMED_BITS ? ", ..." : "");
    return !wrong.count;
}

static void run_test(struct player *player, const struct bl_svf_step *step)
{
    settle_in(player, step->during);
    const bl_time end = bl_part_now(player->port) + step->least_time;
    uint8_t cycles[BATCH];
    memset(cycles, step->during == BL_TAP_RESET ? BL_JTAG_TMS : 0, sizeof cycles);
    for (uint64_t done = 0; done < step->cycles && bl_part_wait(player->port, 0); done += BATCH)
        bl_jtag_port_clock(player->port, cycles, BL_MIN(step->cycles - done, BATCH), NULL);
    bl_part_wait(player->port, end - bl_part_now(player->port));
    go_to(player, step->end);
}

static bool play(struct player *player, const struct bl_svf_step *step, const char *path,
                 struct bl_error *error)
{
    switch (step->kind) {
    case BL_SVF_SCAN_IR:
    case BL_SVF_SCAN_DR:
        return scan(player, step, path, error);
    case BL_SVF_STATE:
        settle_in(player, step->end);
        break;
    case BL_SVF_RUN:
        run_test(player, step);
        break;
    case BL_SVF_TRST:
        bl_jtag_port_set_reset(player->port, step->asserted);
        if (step->asserted)
            reset(player);
        break;
    case BL_SVF_LOOP:
        break;
    }
    return true;
}

/* A wrong TDO ends a try, and only that of the last try fails. */
static bool play_loop(struct player *player, const struct bl_svf_step *loop, const char *path,
                      struct bl_error *error)
{
    for (uint64_t tries = 1; bl_part_wait(player->port, 0); tries++) {
        struct bl_error wrong;
        size_t done = 0;
        while (done < loop->body_steps && play(player, &loop->body[done], path, &wrong))
            done++;
        if (done == loop->body_steps)
            break;
        if (tries == loop->cycles) {
            bl_error_set(error, BL_FAILED, "%s, on try %ju of the LOOP of line %ju", wrong.message,
                         (uintmax_t)tries, (uintmax_t)loop->line);
            return false;
        }
    }
    return true;
}

bool bl_svf_play(const char *path, struct bl_part *port, struct bl_error *error)
{
    struct bl_svf *svf = bl_svf_open(path, error);
    if (!svf)
        return false;
    struct player player = {port, BL_TAP_RESET};
    if (port)
        bl_jtag_port_reset_chain(port);
    struct bl_svf_step step;
    bool going = true;
    while (going && bl_svf_next(svf, &step, error))
        going =
            !port || ((step.kind == BL_SVF_LOOP ? play_loop : play)(&player, &step, path, error) &&
                      bl_part_wait(port, 0));
    /* So that the next step sees what the last Update did. */
    if (port)
        bl_part_wait(port, bl_jtag_port_period(port));
    bl_svf_close(svf);
    return error->status == BL_OK;
}
