/* Runs the stages of an import, and owns their memory. */
#include <stdarg.h>
#include <stdlib.h>

#include "files/output.h"
#include "schematic/importer.h"

void bl_import_fail(struct bl_importer *importer)
{
    longjmp(importer->failure, 1);
}

void bl_import_must(struct bl_importer *importer, bool succeeded)
{
    if (!succeeded)
        bl_import_fail(importer);
}

void *bl_import_take(struct bl_importer *importer, size_t count, size_t size)
{
    void *memory = bl_store_take(&importer->samples.store, count, size, importer->error);
    if (!memory)
        bl_import_fail(importer);
    return memory;
}

void bl_import_put(struct bl_importer *importer, struct bl_names *names, const char *name,
                   void *item)
{
    bl_import_must(importer,
                   bl_names_put(names, &importer->samples.store, name, item, importer->error));
}

static BL_PRINTF(2, 0) const
    char *print_list(struct bl_importer *importer, const char *format, va_list arguments)
{
    char text[4096];
    vsnprintf(text, sizeof text, format, arguments);
    return bl_store_print(&importer->samples.store, importer->error, "%s", text);
}

const char *bl_import_print(struct bl_importer *importer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = print_list(importer, format, arguments);
    va_end(arguments);
    if (!text)
        bl_import_fail(importer);
    return text;
}

void bl_import_note(struct bl_importer *importer, const char *format, ...)
{
    struct bl_import_line *note = bl_import_take(importer, 1, sizeof *note);
    va_list arguments;
    va_start(arguments, format);
    note->text = print_list(importer, format, arguments);
    va_end(arguments);
    bl_import_must(importer, note->text != NULL);
    *importer->last_note = note;
    importer->last_note = &note->next;
}

static void list_unmodelled(struct bl_importer *importer)
{
    struct bl_import_line **last = &importer->result.unmodelled;
    for (size_t i = 0; i < importer->netlist.components.count; i++) {
        const struct bl_card_device *device = &importer->devices[i];
        importer->result.parts += device->kind == BL_MODELLED;
        if (device->kind == BL_MODELLED || device->kind == BL_UNFITTED || device->is_used)
            continue;
        *last = bl_import_take(importer, 1, sizeof **last);
        **last = (struct bl_import_line){device->component->reference, device->component->value};
        last = &(*last)->next;
    }
    if (importer->result.parts == 0)
        bl_import_note(importer, "No component has a model, so the board is empty. A --map can "
                                 "give them types.");
}

static bool open_files(struct bl_importer *importer)
{
    static const struct bl_sim_options options = {0};
    const struct bl_import_request *request = importer->request;
    struct bl_board *samples = &importer->samples;
    struct bl_error *error = importer->error;
    if (!bl_board_claim_file(samples, request->netlist, false, "the netlist", error) ||
        (request->map && !bl_board_claim_file(samples, request->map, false, "--map", error)) ||
        !bl_board_claim_file(samples, request->board, true, "-o", error) ||
        !bl_catalog_open(&samples->catalog, request->plugins, error) ||
        !(samples->sim = bl_sim_new(&options, error)))
        return false;
    bl_sim_set_format(samples->sim, bl_format(BL_NEWEST_FORMAT));
    return bl_netlist_read(&importer->netlist, request->netlist, error);
}

static bool run_stages(struct bl_importer *importer, struct bl_output *output)
{
    if (setjmp(importer->failure))
        return false;
    const struct bl_netlist *netlist = &importer->netlist;
    importer->result.components = netlist->components.count;
    importer->result.nets = netlist->nets.count;
    importer->devices =
        bl_import_take(importer, netlist->components.count, sizeof *importer->devices);
    importer->roles = bl_import_take(importer, netlist->terminal_count, sizeof *importer->roles);
    importer->groups = bl_import_take(importer, netlist->nets.count, sizeof *importer->groups);
    bl_read_map(importer);
    bl_apply_map(importer);
    bl_name_nets(importer);
    bl_identify_devices(importer);
    bl_find_rails(importer);
    bl_settle_devices(importer);
    bl_join_nets(importer);
    bl_draw_wires(importer);
    list_unmodelled(importer);
    bl_import_must(importer, bl_output_open(output, importer->request->board, importer->error));
    bl_write_board(importer, output->stream);
    return bl_output_commit(output, importer->error);
}

bool bl_import(const struct bl_import_request *request,
               bool (*report)(const void *context, const struct bl_import_result *result,
                              struct bl_error *error),
               const void *context, struct bl_error *error)
{
    struct bl_importer importer = {request, error};
    struct bl_output output = {0};
    importer.reader = (struct bl_reader){&importer.samples, &importer.samples.store, error};
    importer.last_note = &importer.result.notes;
    const bool imported = open_files(&importer) && run_stages(&importer, &output) &&
                          report(context, &importer.result, error);
    bl_output_discard(&output);
    free(importer.bridges.items);
    free(importer.reader.references.items);
    free(importer.reader.straps.items);
    bl_board_free(&importer.samples);
    bl_netlist_free(&importer.netlist);
    return imported;
}
