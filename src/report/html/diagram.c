/* The board as SVG, with its findings and faults marked. */
#include "base/utf8.h"
#include "report/html/layout.h"
#include "report/html/page.h"

/* Widths of a character in tenths of a pixel. The style sheet has the matching monospace sizes. */
enum { NAME_TENTHS = 79, PIN_TENTHS = 61, PADDING = 9, MOST_IN_TIP = 6 };
enum { BADGE_RADIUS = 10, BADGE_PITCH = 22 };

static int32_t width_of(const char *text, int32_t tenths)
{
    return ((int32_t)bl_utf8_count(text) * tenths + 9) / 10;
}

struct caption {
    char text[96];
};

static struct caption caption_of(const struct bl_block *block)
{
    struct caption caption;
    const struct bl_value *rate = bl_option_if_any(block->parts.items[0], "rate");
    const bool is_clock = rate->given && strcmp(block->type->name, "clock") == 0;
    const double ppm = is_clock ? bl_option(block->parts.items[0], "ppm")->real : 0;
    if (block->parts.count > 1)
        snprintf(caption.text, sizeof caption.text, "%zu \u00D7 %s", block->parts.count,
                 block->type->name);
    else if (ppm != 0)
        snprintf(caption.text, sizeof caption.text, "%s %+g ppm", rate->text, ppm);
    else if (is_clock)
        snprintf(caption.text, sizeof caption.text, "%s", rate->text);
    else
        snprintf(caption.text, sizeof caption.text, "%s", block->type->name);
    return caption;
}

static void size_block(struct bl_outline *outline, size_t index)
{
    struct bl_block *block = &outline->blocks[index];
    int32_t counts[2] = {0}, widths[2] = {0};
    for (size_t i = 0; i < outline->terminal_count; i++) {
        const struct bl_terminal *terminal = &outline->terminals[i];
        const size_t side = terminal->is_output;
        if (terminal->block == index) {
            counts[side]++;
            widths[side] = BL_MAX(widths[side], width_of(terminal->label, PIN_TENTHS));
        }
    }
    const int32_t head = BL_MAX(width_of(block->name, NAME_TENTHS) + 4,
                                width_of(caption_of(block).text, PIN_TENTHS));
    block->width = 2 * PADDING + BL_MAX(head, widths[0] + widths[1] + PADDING + 4);
    block->height = BL_BLOCK_HEAD + BL_MAX(counts[0], counts[1]) * BL_PIN_PITCH + 4;
}

static void print_link_tip(const struct bl_page *page, const struct bl_outline_link *link)
{
    const struct bl_board_wire *wire = link->first;
    bl_page_print(page, "%s.%s to %s.%s%s", wire->from.part->name, wire->from.name,
                  wire->to.part->name, wire->to.name, wire->options.invert ? ", inverted" : "");
    if (link->count > 1)
        bl_page_print(page, ", and %zu more", link->count - 1);
    if (wire->options.channel)
        bl_page_print(page, "\n%s", bl_channel_description(wire->options.channel));
    if (!link->fault)
        return;
    const struct bl_fault *fault = &link->fault->fault;
    bl_page_print(page, "\nA %s fault at %s", bl_fault_name(fault->kind),
                  bl_show_time(link->fault->outcome.time).text);
    if (fault->duration < BL_NEVER)
        bl_page_print(page, ", for %s", bl_show_time(fault->duration).text);
}

static void draw_link(const struct bl_page *page, const struct bl_layout *layout,
                      const struct bl_outline_link *link)
{
    static const char *const kinds[] = {"logic", "bus", "serial"};
    const struct bl_terminal *end = &page->outline->terminals[link->to];
    const int32_t x = page->outline->blocks[end->block].x;
    const int32_t y = page->outline->blocks[end->block].y + end->offset;
    bl_page_print(page, "<g class='wire %s%s%s'><title>", kinds[link->kind],
                  link->is_closed  ? " closed"
                  : link->is_lossy ? " lossy"
                                   : "",
                  link->fault ? " faulted" : "");
    print_link_tip(page, link);
    bl_page_print(page, "</title><path d='");
    bl_layout_print_path(layout, link, page->to);
    bl_page_print(page, "'/><path class=tip d='M%d %dl-8 -4v8z'/><text x='%d' y='%d'>", x, y,
                  x - 10, y - 5);
    if (link->fault)
        bl_page_print(page, "%s", bl_fault_name(link->fault->fault.kind));
    if (link->count > 1)
        bl_page_print(page, "\u00D7%zu", link->count);
    else if (link->is_lossy && !link->fault)
        bl_page_print(page, "%s", link->is_closed ? "closed" : "lossy");
    bl_page_print(page, "</text></g>\n");
}

static void print_block_tip(const struct bl_page *page, const struct bl_block *block)
{
    bl_page_print(page, "%s: %s", block->name, block->type->summary);
    if (block->first_failure)
        bl_page_print(page, "\nFailed: %s", block->first_failure->text);
    for (size_t i = block->first_finding, shown = 0;
         i < page->report->findings.count && shown < MOST_IN_TIP; i++) {
        const struct bl_finding *finding = &page->report->findings.items[i];
        if (bl_block_of(page->outline, finding->part) == block) {
            bl_page_print(page, "\n%s: %s", finding->part, finding->id);
            shown++;
        }
    }
}

static void draw_badges(const struct bl_page *page, const struct bl_block *block)
{
    const struct bl_address error =
        block->errors ? bl_page_finding_address(page, block->first_error) : (struct bl_address){0};
    const struct bl_address warning = block->warnings
                                          ? bl_page_finding_address(page, block->first_warning)
                                          : (struct bl_address){0};
    const struct {
        size_t count;
        const char *style, *address, *what;
    } badges[] = {{block->errors, "bad", error.text, "Errors"},
                  {block->failures, "missed", "Expectations", "Failed expectations"},
                  {block->warnings, "warn", warning.text, "Other findings"},
                  {block->faults, "fault", "Timeline", "Injected faults"}};
    int32_t x = block->width - 6;
    for (size_t i = 0; i < BL_COUNT(badges); i++) {
        if (!badges[i].count)
            continue;
        bl_page_print(
            page,
            "<a href='#%s' class='badge %s'><title>%s: %zu</title><circle cx='%d' r='%d'/>"
            "<text x='%d' y='4'>%zu%s</text></a>",
            badges[i].address, badges[i].style, badges[i].what, badges[i].count, x, BADGE_RADIUS, x,
            BL_MIN(badges[i].count, 9), badges[i].count > 9 ? "+" : "");
        x -= BADGE_PITCH;
    }
}

static void draw_block(const struct bl_page *page, size_t index)
{
    const struct bl_outline *outline = page->outline;
    const struct bl_block *block = &outline->blocks[index];
    bl_page_print(page, "<g class='block%s%s' transform='translate(%d %d)'>",
                  block->type->is_chip ? " chip" : "",
                  block->errors || block->failures ? " bad"
                  : block->warnings                ? " warn"
                                                   : "",
                  block->x, block->y);
    for (int32_t shift = block->parts.count > 1 ? 8 : 0; shift >= 0; shift -= 4)
        bl_page_print(page, "<rect x='%d' y='%d' width='%d' height='%d' rx='7'/>", shift, shift,
                      block->width, block->height);
    bl_page_print(
        page, "<text class=name x='%d' y='20'>%s</text><text class=type x='%d' y='35'>%s</text>",
        PADDING, block->name, PADDING, caption_of(block).text);
    for (size_t i = 0; i < outline->terminal_count; i++) {
        const struct bl_terminal *terminal = &outline->terminals[i];
        if (terminal->block == index)
            bl_page_print(page, "<text class='%s' x='%d' y='%d'>%s</text>",
                          terminal->is_output ? "out" : "in",
                          terminal->is_output ? block->width - PADDING : PADDING,
                          terminal->offset + 4, terminal->label);
    }
    draw_badges(page, block);
    bl_page_print(page, "</g>\n");
}

static void write_key(const struct bl_page *page)
{
    enum { LOSSY = BL_LINK_SERIAL + 1, CLOSED, FAULT, ERROR, MISSED, WARNING, KEYS };
    static const char *const keys[KEYS][2] = {
        {"logic", "clock or control"}, {"bus", "parallel bus"},
        {"serial", "serial lane"},     {"lossy", "lossy channel"},
        {"closed", "closed eye"},      {"dot fault", "injected fault"},
        {"dot bad", "error"},          {"dot missed", "failed expectation"},
        {"dot warn", "other finding"}};
    const struct bl_outline *outline = page->outline;
    size_t uses[KEYS] = {0};
    for (size_t i = 0; i < outline->link_count; i++) {
        const struct bl_outline_link *link = &outline->links[i];
        uses[link->is_closed ? CLOSED : link->is_lossy ? LOSSY : link->kind]++;
    }
    for (size_t i = 0; i < outline->block_count; i++) {
        uses[FAULT] += outline->blocks[i].faults;
        uses[ERROR] += outline->blocks[i].errors;
        uses[MISSED] += outline->blocks[i].failures;
        uses[WARNING] += outline->blocks[i].warnings;
    }
    bl_page_print(page, "<p class=key>");
    for (size_t i = 0; i < KEYS; i++) {
        if (uses[i])
            bl_page_print(page, "<span><i class='%s'></i>%s</span>", keys[i][0], keys[i][1]);
    }
    bl_page_print(page, "</p>\n");
}

/* The block that a narrow screen scrolls to, or NULL. */
static const struct bl_block *worst_block(const struct bl_outline *outline)
{
    const struct bl_block *worst = NULL;
    size_t highest = 0;
    for (size_t i = 0; i < outline->block_count; i++) {
        const struct bl_block *block = &outline->blocks[i];
        const size_t rank = block->failures ? 3 : block->errors ? 2 : block->warnings > 0;
        if (rank > highest) {
            highest = rank;
            worst = block;
        }
    }
    return worst;
}

struct area {
    int32_t x, y, width, height;
};

/* Leaves the title open. The style sheet turns the diagram's units into shares of its size. */
static void begin_spot(const struct bl_page *page, struct area area, const char *style)
{
    bl_page_print(page,
                  "<span class='spot%s' tabindex=0 style='--x:%d;--y:%d;--w:%d;--h:%d' title='",
                  style, area.x, area.y, area.width, area.height);
}

/* SVG has no way to show a tip at a key or a touch, so HTML lies over each block and arrowhead. */
static void write_spots(const struct bl_page *page)
{
    const struct bl_outline *outline = page->outline;
    const struct bl_block *worst = worst_block(outline);
    for (size_t i = 0; i < outline->block_count; i++) {
        const struct bl_block *block = &outline->blocks[i];
        begin_spot(page,
                   (struct area){block->x, block->y + BADGE_RADIUS, block->width,
                                 block->height - BADGE_RADIUS},
                   block == worst ? " worst" : "");
        print_block_tip(page, block);
        bl_page_print(page, "'></span>\n");
        for (const struct bl_outline_link *link = outline->links;
             link < outline->links + outline->link_count; link++) {
            const struct bl_terminal *end = &outline->terminals[link->to];
            if (end->block != i)
                continue;
            begin_spot(page,
                       (struct area){block->x - BL_PIN_PITCH,
                                     block->y + end->offset - BL_PIN_PITCH / 2, BL_PIN_PITCH,
                                     BL_PIN_PITCH},
                       "");
            print_link_tip(page, link);
            bl_page_print(page, "'></span>\n");
        }
    }
}

bool bl_page_diagram(const struct bl_page *page)
{
    struct bl_outline *outline = page->outline;
    for (size_t i = 0; i < outline->block_count; i++)
        size_block(outline, i);
    const struct bl_layout *layout = bl_layout_new(outline, page->error);
    if (!layout)
        return false;
    /* It shrinks to fit until its text would be too small, and then scrolls. */
    bl_page_print(page,
                  "<div class=card><div class='scroll board' tabindex=0><div class=sheet "
                  "style='--across:%d;--down:%d;min-width:%dpx;max-width:%dpx'>\n",
                  layout->width, layout->height, layout->width * 7 / 8, layout->width * 5 / 4);
    write_spots(page);
    bl_page_print(page, "<svg class=diagram aria-label='The board' viewBox='0 0 %d %d'>\n",
                  layout->width, layout->height);
    for (size_t i = 0; i < 2 * outline->link_count; i++) {
        const struct bl_outline_link *link = &outline->links[i % outline->link_count];
        if ((link->fault || link->is_lossy) == (i >= outline->link_count))
            draw_link(page, layout, link);
    }
    for (size_t i = 0; i < outline->block_count; i++)
        draw_block(page, i);
    bl_page_print(page, "</svg></div></div>");
    write_key(page);
    bl_page_print(page, "</div>\n");
    bl_page_print_rest(page, outline->wires_left_out, "wires");
    bl_page_bundles(page);
    return true;
}
