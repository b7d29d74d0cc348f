/* What the FIN24A's outputs depend on, for `link-down`. */
#include "kit/kit.h"

#include "parts/chips/fin24a/fin24a.h"

/* tTPLLS0, with as much again for the first words. */
enum { LOCK_CYCLES = 2000 };

/* DP1 to DP22. The other two are always outputs. */
enum { SERIALIZED_BITS = 0x3FFFFF };

#define SLOWEST_HERTZ 2e6

static const struct bl_port *pin(const struct bl_part *part, const char *name)
{
    return bl_port(part, name, 0);
}

static void explain_serializer(const struct bl_part *part, const struct bl_port *output,
                               bool is_sending, struct bl_why *why)
{
    const struct bl_fin24a_data *data = part->data;
    const bool has_no_reference = bl_look(why, data->pll).reading.value == BL_FIN24A_NO_CKREF;
    const struct bl_port *ckref = pin(part, "CKREF");
    const struct bl_sight reference = bl_look(why, ckref);
    const bool is_grounded = !bl_port_bits_facing(ckref, BL_OUT) && !reference.reading.value;
    const bool uses_cksi = has_no_reference && is_grounded && bl_port_is_taken(pin(part, "CKSI"));
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, uses_cksi ? pin(part, "CKSI") : ckref});
    bl_needs(why,
             (struct bl_need){BL_NEED_TIME, NULL,
                              (bl_time)(LOCK_CYCLES * 1e12 /
                                        (reference.hertz > 0 ? reference.hertz : SLOWEST_HERTZ))});
    /* A deserializer's CKSO is only a bit clock for the far end. */
    if (!is_sending && output == pin(part, "CKSO"))
        return;
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, pin(part, "STROBE")});
    bl_needs(why, (struct bl_need){BL_NEED_DATA, pin(part, "DP"), .bits = SERIALIZED_BITS});
    if (!is_sending)
        bl_blame(why, BL_CAUSE_OFF, pin(part, "DIRI"), "%s is not a serializer", part->name);
    else if (has_no_reference && is_grounded && !uses_cksi)
        bl_blame(why, BL_CAUSE_OFF, NULL,
                 "%s has no bit clock, as %s is low and nothing drives %s. Clock one of them.",
                 part->name, bl_port_name(ckref), bl_port_name(pin(part, "CKSI")));
}

static void explain_deserializer(const struct bl_part *part, bool is_sending, struct bl_why *why)
{
    const struct bl_port *ds = pin(part, "DS");
    bl_needs(why, (struct bl_need){BL_NEED_DATA, ds});
    bl_needs(why, (struct bl_need){BL_NEED_CLOCK, pin(part, "CKSI")});
    /* Two serializers that face each other garble the line, and that is no turn-around. */
    if (is_sending)
        bl_blame(why, bl_look(why, ds).reading.mid ? BL_CAUSE_OFF : BL_CAUSE_TURNED,
                 pin(part, "DIRI"), "%s is not a deserializer", part->name);
}

void bl_fin24a_explain(const struct bl_part *part, const struct bl_port *output, struct bl_why *why)
{
    const bool is_sending = bl_look(why, pin(part, "DIRI")).reading.value;
    const bool s1 = bl_look(why, pin(part, "S1")).reading.value;
    const bool s2 = bl_look(why, pin(part, "S2")).reading.value;
    const bool is_awake = s1 || s2;
    if (output == pin(part, "DS") || output == pin(part, "CKSO"))
        explain_serializer(part, output, is_sending || !is_awake, why);
    else if (output == pin(part, "DIRO"))
        bl_needs(why, (struct bl_need){BL_NEED_DATA, pin(part, "DIRI")});
    else
        explain_deserializer(part, is_sending && is_awake, why);
    if (!is_awake)
        bl_blame(why, BL_CAUSE_OFF, NULL,
                 "%s is powered down, as %s.S1 and %s.S2 are both low. Choose a mode, or add "
                 "`%s.start`.",
                 part->name, part->name, part->name, part->name);
}
