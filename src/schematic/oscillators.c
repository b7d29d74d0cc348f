/* Makes clocks of oscillators and crystals. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "schematic/importer.h"

/* The GX3190 is the one chip with an oscillator of its own. */
static bool meets_crystal_input(const struct bl_importer *importer,
                                const struct bl_netlist_pin *terminal)
{
    for (const struct bl_netlist_pin *at = terminal->net->first; at; at = at->next_on_net) {
        const struct bl_part_bit *end = importer->roles[at->index].end;
        if (end && strcmp(end->pin->bus, "REF_CLK_IN") == 0)
            return true;
    }
    return false;
}

/* By its name or its kind, by its place in the usual packages, or as the only signal. */
static const struct bl_netlist_pin *oscillator_output(struct bl_importer *importer,
                                                      const struct bl_component *component)
{
    const struct bl_netlist_pin *signal = NULL;
    size_t signals = 0;
    bool has_supply = false;
    BL_FOR_PINS (at, component) {
        has_supply |= bl_is_on_rail(importer, at) && importer->groups[at->net->index].volts != 0;
        const struct bl_plain_name name = bl_plain_name(bl_pin_label(at));
        if (bl_is_on_rail(importer, at) || name.is_barred || strchr(name.text, '-'))
            continue;
        if (bl_is_one_of(name.text, "OUT OUTP OUTPUT CLK CLKP CLKOUT FOUT Q") ||
            meets_crystal_input(importer, at))
            return at;
        signals += at->net->terminal_count > 1;
        signal = at->net->terminal_count > 1 ? at : signal;
    }
    /* A chip whose pins have other names is no oscillator. */
    if (bl_reference_is(component->reference, "U IC") && signal &&
        !isdigit((unsigned char)*bl_pin_label(signal)))
        return NULL;
    const char *usual = bl_pin_named(component, "14")  ? "8"
                        : bl_pin_named(component, "8") ? "5"
                        : bl_pin_named(component, "6") ? "4"
                                                       : "3";
    signal = signals == 1 ? signal : has_supply ? bl_pin_named(component, usual) : NULL;
    if (signal && (signals > 1 || bl_reference_is(component->reference, "U IC")))
        bl_import_note(importer, "%s: pin %s is taken as the oscillator's output.",
                       component->reference, signal->number);
    return signal && !bl_is_on_rail(importer, signal) ? signal : NULL;
}

/* The other leg of a differential output: by its name, or as pin 5 beside 4 of six. */
static const struct bl_netlist_pin *complement_of(const struct bl_importer *importer,
                                                  const struct bl_netlist_pin *output)
{
    const struct bl_component *component = output->component;
    BL_FOR_PINS (at, component) {
        const struct bl_plain_name name = bl_plain_name(bl_pin_label(at));
        const bool is_output = bl_is_one_of(name.text, "OUT OUTPUT CLK CLKOUT FOUT Q");
        const bool is_fifth = strcmp(bl_pin_label(at), "5") == 0 &&
                              strcmp(output->number, "4") == 0 && bl_pin_named(component, "6");
        if (at != output && !bl_is_on_rail(importer, at) &&
            ((is_output && (name.is_barred || strchr(name.text, '-'))) ||
             (is_fifth && at->net->terminal_count > 1) ||
             bl_is_one_of(name.text, "OUTN CLKN QN NQ OUTB")))
            return at;
    }
    return NULL;
}

/* A connector, a test point or a processor may have a frequency in its value too. */
static bool may_be_an_oscillator(const struct bl_component *component)
{
    if (bl_reference_is(component->reference, "Y X XO G OSC XTAL") ||
        strcasestr(component->library, "oscillator"))
        return true;
    return bl_reference_is(component->reference, "U IC") &&
           (strcasestr(component->value, "osc") || strcasestr(component->value, "mhz"));
}

static void note_disabled(struct bl_importer *importer, const struct bl_netlist_pin *pin)
{
    const struct bl_plain_name name = bl_plain_name(bl_pin_label(pin));
    if (!name.is_barred && bl_is_one_of(name.text, "OE EN ENABLE") &&
        bl_is_on_rail(importer, pin) && importer->groups[pin->net->index].volts == 0)
        bl_import_note(importer, "%s: its %s is grounded, but it is taken to run.",
                       pin->component->reference, name.text);
}

void bl_settle_oscillator(struct bl_importer *importer, struct bl_card_device *device)
{
    const struct bl_component *component = device->component;
    const bool is_mapped = device->model && strcmp(device->model->sample->type->name, "clock") == 0;
    double hertz = bl_frequency_in(component->value);
    hertz = isnan(hertz) ? bl_frequency_in(component->part_number) : hertz;
    if (!is_mapped &&
        (device->kind != BL_UNMODELLED || device->rule || !may_be_an_oscillator(component)))
        return;
    if (!is_mapped && !(hertz >= 1 && hertz <= 1e10)) {
        if (!bl_reference_is(component->reference, "X G"))
            bl_import_note(importer,
                           "%s: its value '%s' has no frequency. If it is an oscillator, map it to "
                           "{type: clock, rate: ...}.",
                           component->reference, component->value);
        return;
    }
    if (!device->ends) {
        const struct bl_netlist_pin *output =
            component->terminal_count <= 14 ? oscillator_output(importer, component) : NULL;
        if (!output)
            return;
        if (!is_mapped) {
            device->model = bl_plain_model(importer, "{type: clock, rate: 1MHz}");
            device->rate = bl_import_print(importer, "%.12gMHz", hertz / 1e6);
        }
        bl_attach_pin(importer, device, output, bl_match_pin(device->model, "out"));
        const struct bl_netlist_pin *complement = complement_of(importer, output);
        if (complement)
            bl_attach_pin(importer, device, complement, bl_match_pin(device->model, "out-"));
    }
    device->kind = BL_MODELLED;
    device->supplies = bl_import_take(importer, 1, sizeof *device->supplies);
    *device->supplies = NAN;
    const struct bl_part_bit *out = device->ends[bl_match_pin(device->model, "out").pin->index];
    const bool is_differential = bl_pin_named(component, "6") || (out && out->legs[BL_COMPLEMENT]);
    BL_FOR_PINS (at, component) {
        const struct bl_net_group *group = &importer->groups[at->net->index];
        importer->roles[at->index].is_inert = !importer->roles[at->index].end;
        note_disabled(importer, at);
        /* The levels of a differential oscillator are not those of its rail. */
        if (group->is_rail && group->volts >= 0.5 && group->volts <= 5 && !is_differential)
            *device->supplies = fmax(*device->supplies, group->volts);
    }
}
