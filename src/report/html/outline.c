#include "report/html/outline.h"

#include <ctype.h>
#include <stdlib.h>

enum { FEW_PARTS = 16, FEWEST_FOLDED = 4, FEWEST_BUNDLED = 9 };

/* Each is tried in turn, until the blocks fit. */
enum folding { BY_NAME, BY_TYPE };

struct builder {
    struct bl_outline *outline;
    const struct bl_board *board;
    struct bl_error *error;
    struct bl_names tallies;
};

/* Parts or wires that differ only in the numbers in their names. */
struct tally {
    size_t count;
    void *folded; /* their block or link, once there is one */
    const struct bl_board_wire *last;
    /* Of a bundle: the commonest difference between the numbers at a wire's ends, */
    int64_t usual_shift;
    size_t with_usual_shift;
    /* and the largest of the sorts that its wires fall into. */
    const struct tally *main_sort;
};

struct stem {
    char text[80];
};

static struct stem stem_of(const char *name)
{
    struct stem stem = {""};
    for (size_t length = 0; *name && length + 1 < sizeof stem.text; name++) {
        if (!isdigit((unsigned char)*name))
            stem.text[length++] = *name;
    }
    return stem;
}

static struct tally *tally_of(struct builder *builder, const char *key)
{
    struct bl_store *store = &builder->outline->store;
    struct tally *tally = bl_names_find(&builder->tallies, key);
    if (tally)
        return tally;
    const char *kept = bl_store_print(store, builder->error, "%s", key);
    tally = kept ? bl_store_take(store, 1, sizeof *tally, builder->error) : NULL;
    return tally && bl_names_put(&builder->tallies, store, kept, tally, builder->error) ? tally
                                                                                        : NULL;
}

/* "SDI0" and "SDI143" make "SDI0…143". */
static const char *name_run(struct builder *builder, const char *first, const char *last)
{
    size_t shared = 0;
    while (first[shared] && first[shared] == last[shared] && !isdigit((unsigned char)first[shared]))
        shared++;
    return strcmp(first, last) == 0
               ? first
               : bl_store_print(&builder->outline->store, builder->error, "%s\u2026%s", first,
                                last + (isdigit((unsigned char)last[shared]) ? shared : 0));
}

static struct tally *tally_of_part(struct builder *builder, const struct bl_part *part,
                                   enum folding folding)
{
    char key[200];
    snprintf(key, sizeof key, "%s %d %s", part->type->name, folding,
             folding == BY_NAME ? stem_of(part->name).text : "");
    return tally_of(builder, key);
}

static bool is_folded(const struct builder *builder, const struct tally *tally,
                      enum folding folding)
{
    return folding == BY_TYPE ||
           (builder->board->parts.count > FEW_PARTS && tally->count >= FEWEST_FOLDED);
}

/* Gives how many blocks the folding makes, or 0 after an error. */
static size_t count_blocks(struct builder *builder, enum folding folding)
{
    size_t count = 0;
    for (size_t i = 0; i < builder->board->parts.count; i++) {
        struct tally *tally = tally_of_part(builder, builder->board->parts.items[i], folding);
        if (!tally)
            return 0;
        const size_t before = is_folded(builder, tally, folding) ? !!tally->count : tally->count;
        tally->count++;
        count = count - before + (is_folded(builder, tally, folding) ? 1 : tally->count);
    }
    return count;
}

static bool make_blocks(struct builder *builder)
{
    struct bl_outline *outline = builder->outline;
    const size_t by_name = count_blocks(builder, BY_NAME);
    const enum folding folding = by_name > BL_MOST_BLOCKS ? BY_TYPE : BY_NAME;
    if (!by_name)
        return false;
    for (size_t i = 0; i < builder->board->parts.count; i++) {
        struct bl_part *part = builder->board->parts.items[i];
        struct tally *tally = tally_of_part(builder, part, folding);
        if (!tally)
            return false;
        if (!tally->folded || !is_folded(builder, tally, folding))
            tally->folded = &outline->blocks[outline->block_count++];
        struct bl_block *block = tally->folded;
        if (!BL_PUSH(block->parts, part))
            return bl_out_of_memory(builder->error);
        block->type = part->type;
        block->name = name_run(builder, block->parts.items[0]->name, part->name);
        if (!block->name || !bl_names_put(&outline->blocks_by_part, &outline->store, part->name,
                                          block, builder->error))
            return false;
    }
    return true;
}

struct bl_block *bl_block_of(const struct bl_outline *outline, const char *part)
{
    return bl_names_find(&outline->blocks_by_part, part);
}

/* A net's pins are listed in any order, but the diagram reads from drivers to receivers. */
const struct bl_named_pin *bl_wire_end(const struct bl_board_wire *wire, bool is_output)
{
    const bool reversed = bl_port_def(wire->from.pin.port)->direction == BL_IN &&
                          bl_port_def(wire->to.pin.port)->direction != BL_IN;
    return is_output != reversed ? &wire->from : &wire->to;
}

static struct tally *tally_of_wire(struct builder *builder, const struct bl_board_wire *wire)
{
    const struct bl_named_pin *from = bl_wire_end(wire, true), *to = bl_wire_end(wire, false);
    char key[240];
    snprintf(key, sizeof key, "%p %s %p %s",
             (void *)bl_block_of(builder->outline, from->part->name), stem_of(from->name).text,
             (void *)bl_block_of(builder->outline, to->part->name), stem_of(to->name).text);
    return tally_of(builder, key);
}

/* `names_member` puts the part's name before the pin's, if its block stands for several. */
static const char *label_of(struct builder *builder, const struct bl_named_pin *first,
                            const struct bl_named_pin *last, bool names_member)
{
    const char *pins = name_run(builder, first->name, last->name);
    if (!pins || !names_member ||
        bl_block_of(builder->outline, first->part->name)->parts.count == 1)
        return pins;
    const char *parts = name_run(builder, first->part->name, last->part->name);
    return parts ? bl_store_print(&builder->outline->store, builder->error, "%s.%s", parts, pins)
                 : NULL;
}

static bool find_terminal(struct builder *builder, const struct bl_board_wire *first,
                          const struct bl_board_wire *last, bool names_member, bool is_output,
                          size_t *index)
{
    struct bl_outline *outline = builder->outline;
    const struct bl_named_pin *end = bl_wire_end(first, is_output);
    const struct bl_terminal wanted = {
        (size_t)(bl_block_of(outline, end->part->name) - outline->blocks), is_output,
        label_of(builder, end, bl_wire_end(last, is_output), names_member)};
    if (!wanted.label)
        return false;
    for (*index = 0; *index < outline->terminal_count; ++*index) {
        const struct bl_terminal *known = &outline->terminals[*index];
        if (known->block == wanted.block && known->is_output == is_output &&
            strcmp(known->label, wanted.label) == 0)
            return true;
    }
    outline->terminals[outline->terminal_count++] = wanted;
    return true;
}

static enum bl_link_kind kind_of(const struct bl_board_wire *wire)
{
    return bl_is_lane(wire->to.pin.port) ? BL_LINK_SERIAL
           : wire->to.pin.width > 1      ? BL_LINK_BUS
                                         : BL_LINK_LOGIC;
}

static const struct bl_step *fault_on(const struct builder *builder, struct bl_pin pin)
{
    char key[32];
    snprintf(key, sizeof key, "%p", (void *)pin.port);
    const struct tally *tally = bl_names_find(&builder->tallies, key);
    const struct bl_step *step = tally ? tally->folded : NULL;
    return step && bl_pins_overlap(step->pin, pin) ? step : NULL;
}

static const struct bl_step *fault_of(const struct builder *builder,
                                      const struct bl_board_wire *wire)
{
    const struct bl_step *fault = fault_on(builder, wire->from.pin);
    return fault ? fault : fault_on(builder, wire->to.pin);
}

static bool is_closed(const struct bl_board_wire *wire)
{
    const struct bl_reception *reception =
        wire->options.channel ? bl_port_reception(wire->to.pin.port) : NULL;
    return reception && reception->eye.ber > BL_USUAL_BER;
}

static int64_t number_in(const char *name)
{
    return strtoll(name + strcspn(name, "0123456789"), NULL, 10) % INT32_MAX;
}

/* It is 0 from SDO5 to sink5.in, and 1 from SDO5 to sink6.in. */
static int64_t shift_of(const struct bl_board_wire *wire)
{
    const struct bl_named_pin *from = bl_wire_end(wire, true), *to = bl_wire_end(wire, false);
    return number_in(to->part->name) + number_in(to->name) - number_in(from->part->name) -
           number_in(from->name);
}

static bool count_in_bundle(struct builder *builder, const struct bl_board_wire *wire)
{
    struct tally *bundle = tally_of_wire(builder, wire);
    char key[64];
    snprintf(key, sizeof key, "%p shift %jd", (void *)bundle, (intmax_t)shift_of(wire));
    struct tally *alike = bundle ? tally_of(builder, key) : NULL;
    if (!alike)
        return false;
    bundle->count++;
    if (++alike->count > bundle->with_usual_shift) {
        bundle->with_usual_shift = alike->count;
        bundle->usual_shift = shift_of(wire);
    }
    return true;
}

/* The wires of a bundle that are drawn alike. One that is crossed or faulty must not be hidden. */
static struct tally *sort_of(struct builder *builder, const struct bl_board_wire *wire)
{
    const struct tally *bundle = tally_of_wire(builder, wire);
    const bool has_order =
        bundle->with_usual_shift > 1 && 2 * bundle->with_usual_shift >= bundle->count;
    const struct bl_step *fault = fault_of(builder, wire);
    char key[80];
    snprintf(key, sizeof key, "%p sort %d %d %d %d %s", (const void *)bundle,
             has_order && shift_of(wire) != bundle->usual_shift, wire->options.invert,
             wire->options.channel != NULL, is_closed(wire),
             fault ? bl_fault_name(fault->fault.kind) : "");
    return tally_of(builder, key);
}

static bool count_in_sort(struct builder *builder, const struct bl_board_wire *wire)
{
    struct tally *bundle = tally_of_wire(builder, wire), *sort = sort_of(builder, wire);
    if (!sort)
        return false;
    sort->count++;
    sort->last = wire;
    if (!bundle->main_sort || sort->count > bundle->main_sort->count)
        bundle->main_sort = sort;
    return true;
}

static bool add_wire(struct builder *builder, const struct bl_board_wire *wire)
{
    struct bl_outline *outline = builder->outline;
    struct tally *sort = sort_of(builder, wire);
    const bool is_exception = sort != tally_of_wire(builder, wire)->main_sort;
    const bool joins_folded = bl_block_of(outline, wire->from.part->name)->parts.count > 1 ||
                              bl_block_of(outline, wire->to.part->name)->parts.count > 1;
    const bool is_bundled = sort->count >= FEWEST_BUNDLED || (joins_folded && !is_exception);
    struct bl_outline_link *link = is_bundled ? sort->folded : NULL;
    if (!link && outline->link_count == BL_MOST_LINKS) {
        outline->wires_left_out++;
        return true;
    }
    if (!link) {
        sort->folded = link = &outline->links[outline->link_count++];
        *link = (struct bl_outline_link){.kind = kind_of(wire),
                                         .first = wire,
                                         .fault = fault_of(builder, wire),
                                         .is_lossy = wire->options.channel != NULL,
                                         .is_closed = is_closed(wire)};
        const struct bl_board_wire *last = is_bundled ? sort->last : wire;
        const bool names_member = is_exception || sort->count == 1;
        if (!find_terminal(builder, wire, last, names_member, true, &link->from) ||
            !find_terminal(builder, wire, last, names_member, false, &link->to))
            return false;
    }
    link->count++;
    outline->links_by_wire[wire - builder->board->wires.items] = link;
    return true;
}

static bool for_each_wire(struct builder *builder,
                          bool (*visit)(struct builder *, const struct bl_board_wire *))
{
    for (size_t i = 0; i < builder->board->wires.count; i++) {
        const struct bl_board_wire *wire = &builder->board->wires.items[i];
        const bool is_lone_pull = memcmp(&wire->from.pin, &wire->to.pin, sizeof wire->to.pin) == 0;
        if (!is_lone_pull && !visit(builder, wire))
            return false;
    }
    return true;
}

static bool make_links(struct builder *builder)
{
    struct bl_outline *outline = builder->outline;
    outline->links_by_wire = bl_store_take(&outline->store, builder->board->wires.count + 1,
                                           sizeof(struct bl_outline_link *), builder->error);
    return outline->links_by_wire && for_each_wire(builder, count_in_bundle) &&
           for_each_wire(builder, count_in_sort) && for_each_wire(builder, add_wire);
}

static bool mark_faults(struct builder *builder)
{
    for (size_t i = 0; i < builder->board->steps.count; i++) {
        struct bl_step *step = &builder->board->steps.items[i];
        if (step->kind != BL_STEP_FAULT || !step->outcome.reached)
            continue;
        bl_block_of(builder->outline, bl_port_part(step->pin.port)->name)->faults++;
        char key[32];
        snprintf(key, sizeof key, "%p", (void *)step->pin.port);
        struct tally *tally = tally_of(builder, key);
        if (!tally)
            return false;
        tally->folded = tally->folded ? tally->folded : step;
    }
    return true;
}

static void mark_results(struct bl_outline *outline, const struct bl_report *report)
{
    for (size_t i = report->findings.count; i-- > 0;) {
        const struct bl_finding *finding = &report->findings.items[i];
        struct bl_block *block = bl_block_of(outline, finding->part);
        if (!block)
            continue;
        ++*(bl_finding_fails(finding) ? &block->errors : &block->warnings);
        *(bl_finding_fails(finding) ? &block->first_error : &block->first_warning) = finding;
        block->first_finding = i;
    }
    for (size_t i = 0; i < report->expectations.count; i++) {
        const struct bl_step *step = report->expectations.items[i];
        const bool has_subject = step->kind == BL_STEP_EXPECT || step->kind == BL_STEP_UNTIL ||
                                 step->kind == BL_STEP_ALWAYS;
        const struct bl_part *part = has_subject ? step->condition.subject.part : step->part;
        if (!part || !step->outcome.reached || step->outcome.held)
            continue;
        struct bl_block *block = bl_block_of(outline, part->name);
        if (block->failures++ == 0)
            block->first_failure = step;
    }
}

struct bl_outline *bl_outline_new(const struct bl_report *report, struct bl_error *error)
{
    struct builder builder = {calloc(1, sizeof *builder.outline), report->board, error};
    if (!builder.outline) {
        bl_out_of_memory(error);
        return NULL;
    }
    if (!make_blocks(&builder) || !mark_faults(&builder) || !make_links(&builder)) {
        bl_outline_free(builder.outline);
        return NULL;
    }
    mark_results(builder.outline, report);
    return builder.outline;
}

void bl_outline_free(struct bl_outline *outline)
{
    for (size_t i = 0; i < outline->block_count; i++)
        free(outline->blocks[i].parts.items);
    bl_store_free(&outline->store);
    free(outline);
}
