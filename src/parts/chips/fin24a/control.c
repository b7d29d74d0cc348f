/* S1, S2 and DIRI: the mode, the direction and DIRO. */
#include "parts/chips/fin24a/fin24a.h"

/* The AC table's maxima, from a control pin to an output. */
#define DIRO_DELAY (7 * BL_NS)
#define OFF_DELAY (7 * BL_NS)
#define ON_DELAY (10 * BL_NS)

/* Not given for DIRI. The far end needs DIRO_DELAY and OFF_DELAY to let go of DS. */
#define DS_ON_DELAY (20 * BL_NS)

struct wiring {
    struct bl_input *s1;
    struct bl_input *s2;
    struct bl_input *diri;
    struct bl_signal *diro;
    struct bl_signal *mode;
    struct bl_signal *sending;
    struct bl_signal *receiving;
};

struct setting {
    uint32_t mode;
    bool sending;
    bool receiving;
};

struct state {
    struct setting setting;
    struct bl_episode floating[3];
};

static void publish(const struct bl_node *node, struct bl_signal *link, bl_time now,
                    uint32_t before, uint32_t after, bl_time on_delay)
{
    const bl_time delay = after ? on_delay : bl_up_to(node->part, OFF_DELAY);
    if (after != before)
        bl_drive(link, now + delay - BL_FIN24A_OUTPUT_DELAY, after);
}

static void change(struct bl_node *node, bl_time now, struct setting old, struct setting new)
{
    const struct wiring *wiring = node->wiring;
    const bl_time on_delay = bl_up_to(node->part, ON_DELAY),
                  diro_delay = bl_up_to(node->part, DIRO_DELAY);
    publish(node, wiring->mode, now, old.mode, new.mode, on_delay);
    publish(node, wiring->sending, now, old.sending, new.sending,
            old.mode ? DS_ON_DELAY : on_delay);
    publish(node, wiring->receiving, now, old.receiving, new.receiving, on_delay);
    if (new.sending || new.receiving) {
        bl_drive(wiring->diro, now + diro_delay, new.receiving);
        bl_log(node, BL_EVENT_SWITCH, now, "Mode %u, %s, as set by %s", new.mode,
               new.sending ? "serializer" : "deserializer",
               new.mode == old.mode ? "DIRI" : "S1 and S2");
    } else {
        bl_release(wiring->diro, now + diro_delay);
        if (!new.mode)
            bl_log(node, BL_EVENT_SWITCH, now, "Mode 0, powered down, as set by S1 and S2");
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct state *state = node->state;
    const uint32_t mode = bl_level(wiring->s2) << 1 | bl_level(wiring->s1);
    const bool directed = mode && !bl_reading(wiring->diri)->floating;
    const struct setting old = state->setting;
    const struct setting new = {mode, directed && bl_level(wiring->diri),
                                directed && !bl_level(wiring->diri)};
    state->setting = new;
    if (new.mode != old.mode || new.sending != old.sending || new.receiving != old.receiving)
        change(node, from, old, new);

    BL_COVER(node, mode != 0, BL_FIN24A_NOT_CONFIGURED);
    bl_cover_value(node, "mode", mode);
    if (directed)
        bl_cover_value(node, "DIRI", new.sending);
    bl_check_driven(node, BL_FIN24A_FLOATING, &state->floating[0], wiring->s1, true, from, until);
    bl_check_driven(node, BL_FIN24A_FLOATING, &state->floating[1], wiring->s2, true, from, until);
    bl_check_driven(node, BL_FIN24A_FLOATING, &state->floating[2], wiring->diri, mode, from, until);
}

void bl_fin24a_add_control(struct bl_part *part)
{
    static const struct bl_node_type type = {run, NULL, sizeof(struct wiring),
                                             sizeof(struct state)};
    struct bl_fin24a_data *data = part->data;
    struct bl_node *node = data->control = bl_node_new(part, &type);
    struct wiring *wiring = node->wiring;
    wiring->s1 = bl_lvds_reads(node, "S1", BL_CONTROL);
    wiring->s2 = bl_lvds_reads(node, "S2", BL_CONTROL);
    wiring->diri = bl_lvds_reads(node, "DIRI", BL_CONTROL);
    wiring->diro = bl_lvds_drives(node, "DIRO");
    wiring->mode = bl_node_drives(node, data->mode);
    wiring->sending = bl_node_drives(node, data->sending);
    wiring->receiving = bl_node_drives(node, data->receiving);
}

bool bl_fin24a_is_awake(const struct bl_node *control)
{
    const struct state *state = control->state;
    return state->setting.mode != 0;
}
