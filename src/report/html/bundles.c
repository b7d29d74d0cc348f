/* The wires that the diagram draws as one, so that each member's own can be looked up. */
#include "report/html/page.h"

enum { MOST_ROWS = 1000, MOST_OF_ALL = 5000 };

static void write_bundle(const struct bl_page *page, const struct bl_outline_link *link,
                         size_t count)
{
    const struct bl_outline *outline = page->outline;
    const struct bl_terminal *from = &outline->terminals[link->from],
                             *to = &outline->terminals[link->to];
    bl_page_print(page,
                  "<details><summary>The %zu wires from %s (%s) to %s (%s)</summary>"
                  "<ul class='card bundle rows' tabindex=0>\n",
                  link->count, outline->blocks[from->block].name, from->label,
                  outline->blocks[to->block].name, to->label);
    for (size_t i = 0, shown = 0; shown < count; i++) {
        if (outline->links_by_wire[i] != link)
            continue;
        const struct bl_board_wire *wire = &page->report->board->wires.items[i];
        const struct bl_named_pin *driver = bl_wire_end(wire, true),
                                  *receiver = bl_wire_end(wire, false);
        bl_page_print(page, "<li>%s.%s to %s.%s\n", driver->part->name, driver->name,
                      receiver->part->name, receiver->name);
        shown++;
    }
    bl_page_print(page, "</ul>");
    bl_page_print_rest(page, link->count - count, "wires");
    bl_page_print(page, "</details>\n");
}

void bl_page_bundles(const struct bl_page *page)
{
    size_t room = MOST_OF_ALL;
    bool is_open = false;
    for (size_t i = 0; i < page->outline->link_count; i++) {
        const struct bl_outline_link *link = &page->outline->links[i];
        if (link->count == 1)
            continue;
        if (!is_open)
            bl_page_print(page,
                          "<details class=bundles><summary>Each wire of the bundles</summary>");
        is_open = true;
        const size_t count = BL_MIN(link->count, BL_MIN(room, MOST_ROWS));
        write_bundle(page, link, count);
        room -= count;
    }
    if (is_open)
        bl_page_print(page, "</details>\n");
}
