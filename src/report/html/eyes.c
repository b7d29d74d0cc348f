/* An eye for each lossy wire, the worst first. Wires with the same link share one. */
#include <math.h>

#include "report/html/page.h"
#include "report/plot_eye.h"
#include "si/cable_equaliser.h"

enum { MOST_EYES = 12, OPEN_EYES = 4, MOST_ROWS = 1000, PLOT_WIDTH = 400, PLOT_HEIGHT = 300 };

static struct bl_shown show_ber(double ber)
{
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, ber > 0 ? "%.1e" : "< %.0e", fmax(ber, BL_LOWEST_BER));
    return shown;
}

static struct bl_shown show_fixed(double value, int decimals, const char *unit)
{
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, "%.*f %s", decimals, value, unit);
    return shown;
}

static const char *style_of(const struct bl_reception *reception)
{
    return !reception ? "" : reception->eye.ber > BL_USUAL_BER ? "bad" : "good";
}

static bool write_plots(const struct bl_page *page, const struct bl_reception *reception)
{
    const struct bl_eye_view view = {&reception->link, &reception->eye, BL_USUAL_BER};
    const struct bl_box box = {66, 30, PLOT_WIDTH - 84, PLOT_HEIGHT - 80};
    struct bl_plot plots[] = {
        {PLOT_WIDTH, PLOT_HEIGHT}, {PLOT_WIDTH, PLOT_HEIGHT}, {PLOT_WIDTH, PLOT_HEIGHT}};
    bool written = bl_plot_eye(&plots[0], box, &view, page->error);
    bl_plot_bathtub(&plots[1], box, &view);
    bl_plot_loss(&plots[2], box, view.link, view.link->bit_rate / 2);
    for (size_t i = 0; i < BL_COUNT(plots); i++) {
        written = written && bl_plot_write_svg(&plots[i], page->to, page->error);
        bl_plot_free(&plots[i]);
    }
    return written;
}

static bool write_eye(const struct bl_page *page, const struct bl_lossy_wire *wire, size_t alike)
{
    const struct bl_reception *reception = wire->reception;
    const struct bl_eye *eye = &reception->eye;
    bl_page_print(page, "<article class='card eye'><header><div><h3>%s", wire->pin);
    if (alike)
        bl_page_print(page, " <small>and %zu alike</small>", alike);
    bl_page_print(page, "</h3><p class=aside>%s at %s, ", wire->description,
                  bl_show(reception->link.bit_rate, "b/s").text);
    if (reception->link.receiver.cable_reach > 0)
        bl_page_print(page, "equalised for %.0f m", bl_cable_equaliser_metres(&reception->link));
    else
        bl_page_print(page, reception->link.receiver.eq ? "EQ %zu" : "no equalisation",
                      (size_t)reception->link.receiver.eq);
    bl_page_print(page,
                  "</div><dl class=figures><div class='%s'><dt>Bit error "
                  "ratio<dd>%s</div><div><dt>Eye at 1e-12<dd>",
                  style_of(reception), show_ber(eye->ber).text);
    if (eye->width > 0)
        bl_page_print(page, "%s \u00D7 %s", show_fixed(eye->width, 2, "UI").text,
                      show_fixed(eye->height * 1e3, 0, "mV").text);
    else
        bl_page_print(page, "closed");
    bl_page_print(page, "</div><div><dt>Loss<dd>%s</div></dl></header><div class=plots>\n",
                  show_fixed(eye->loss_db, 1, "dB").text);
    const bool written = write_plots(page, reception);
    bl_page_print(page, "</div></article>\n");
    return written;
}

static bool are_alike(const struct bl_reception *a, const struct bl_reception *b)
{
    return b && a->link.channel == b->link.channel && a->link.bit_rate == b->link.bit_rate &&
           a->link.receiver.eq == b->link.receiver.eq && a->eye.ber == b->eye.ber &&
           a->eye.width == b->eye.width && a->eye.height == b->eye.height;
}

static void write_table(const struct bl_page *page)
{
    const size_t count = page->report->wires.count;
    bl_page_print(page,
                  "<div class='card scroll rows' tabindex=0><table><thead><tr><th>Input<th>Channel"
                  "<th>Bit error ratio<th>Width<th>Height<th>Loss<tbody>\n");
    for (size_t i = 0; i < BL_MIN(count, MOST_ROWS); i++) {
        const struct bl_lossy_wire *wire = &page->report->wires.items[i];
        bl_page_print(page, "<tr><th>%s<td>%s", wire->pin, wire->description);
        if (!wire->reception) {
            bl_page_print(page, "<td colspan=4>received no bits\n");
            continue;
        }
        const struct bl_eye *eye = &wire->reception->eye;
        bl_page_print(page, "<td class='%s'>%s<td>%s<td>%s<td>%s\n", style_of(wire->reception),
                      show_ber(eye->ber).text, show_fixed(eye->width, 2, "UI").text,
                      show_fixed(eye->height * 1e3, 0, "mV").text,
                      show_fixed(eye->loss_db, 1, "dB").text);
    }
    bl_page_print(page, "</table></div>\n");
    bl_page_print_rest(page, count - BL_MIN(count, MOST_ROWS), "wires; `--json` lists them all");
}

bool bl_page_eyes(const struct bl_page *page)
{
    const struct bl_lossy_wire *wires = page->report->wires.items;
    const size_t count = page->report->wires.count;
    size_t drawn = 0;
    for (size_t at = 0, end = 0; at < count && wires[at].reception && drawn < MOST_EYES; at = end) {
        while (end < count && (end == at || are_alike(wires[at].reception, wires[end].reception)))
            end++;
        if (drawn++ == OPEN_EYES)
            bl_page_print(page, "<details><summary>The next worst eyes</summary>\n");
        if (!write_eye(page, &wires[at], end - at - 1))
            return false;
    }
    if (drawn > OPEN_EYES)
        bl_page_print(page, "</details>\n");
    if (drawn < count)
        write_table(page);
    return true;
}
