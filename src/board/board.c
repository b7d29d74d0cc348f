/* Gathers a board's files, then reads their sections in the order that each needs. */
#include "board/board.h"

#include <stdlib.h>
#include <string.h>

#include "board/reader.h"
#include "rules/loads.h"
#include "rules/termination.h"
#include "si/channel.h"

struct document {
    struct bl_tree root;
    bool is_open;     /* its includes are being read */
    bool is_included; /* so its script and allowances are left out */
};

struct loader {
    struct bl_reader reader;
    struct bl_names identities;
    size_t file_count;
    const char *text;                      /* in place of the board's own file */
    BL_ARRAY(struct document *) documents; /* each comes after those that it includes */
};

static bool read_format(struct bl_reader *reader, const struct bl_tree *root, bool is_board)
{
    const struct bl_tree *written = bl_tree_get(root, "bitlane");
    if (!written)
        return !is_board || bl_refuse(reader, root, "a board file needs the line 'bitlane: %d'",
                                      BL_NEWEST_FORMAT);
    int64_t format;
    if (!bl_parse_integer(written->text, &format, reader->error) || format < BL_OLDEST_FORMAT)
        return bl_refuse(reader, written, "'%s' is not a board format; write 'bitlane: %d'",
                         written->text, BL_NEWEST_FORMAT);
    if (format > BL_NEWEST_FORMAT)
        return bl_refuse(reader, written,
                         "board format %s needs a newer Bitlane; this one reads up to format %d",
                         written->text, BL_NEWEST_FORMAT);
    if (is_board)
        bl_sim_set_format(reader->board->sim, bl_format((uint32_t)format));
    return true;
}

enum role { BOARD, SCRIPT, INCLUDED };

static struct document *gather(struct loader *loader, const char *path, enum role role);

static bool gather_includes(struct loader *loader, const struct bl_tree *include)
{
    struct bl_reader *reader = &loader->reader;
    size_t count;
    const struct bl_tree *names = bl_tree_several(include, &count);
    for (size_t i = 0; i < count; i++) {
        if (!bl_tree_must_be(&names[i], BL_TREE_TEXT, "an included file", reader->error))
            return false;
        const char *path = bl_read_path(reader, &names[i]);
        if (!path || !gather(loader, path, INCLUDED))
            return bl_tree_blame(&names[i], reader->error);
    }
    return true;
}

static bool read_tree(struct loader *loader, const char *path, enum role role, struct bl_tree *root)
{
    struct bl_reader *reader = &loader->reader;
    if (role == BOARD && loader->text) {
        const struct bl_tree origin = {.line = 1, .file = reader->board->path, .folder = ""};
        return bl_tree_parse(reader->store, loader->text, &origin, root, reader->error);
    }
    return bl_place_file(reader, path, false) &&
           bl_tree_load(reader->store, path, root, reader->error) &&
           bl_board_claim_file(reader->board, path, false,
                               role == SCRIPT ? "the script" : "a board file", reader->error);
}

static bool read_document(struct loader *loader, const char *path, enum role role,
                          struct document *document)
{
    static const char *const keys[] = {"bitlane", "include", "params", "parts", "nets",
                                       "wires",   "script",  "allow",  NULL};
    struct bl_reader *reader = &loader->reader;
    const struct bl_tree *root = &document->root;
    if (++loader->file_count > BL_MOST_FILES)
        return bl_bad_input(reader->error, "the board passes the limit of %d files", BL_MOST_FILES);
    if (!read_tree(loader, path, role, &document->root))
        return false;
    if (role == SCRIPT && root->kind == BL_TREE_LIST)
        return true;
    const struct bl_tree *include = bl_tree_get(root, "include");
    return bl_check_keys(reader, root, "a board file", NULL, keys) &&
           read_format(reader, root, role == BOARD) &&
           (!include || gather_includes(loader, include));
}

/* A file that is named twice is read once. */
static struct document *gather(struct loader *loader, const char *path, enum role role)
{
    struct bl_reader *reader = &loader->reader;
    const char *identity = bl_file_identity(reader->store, path, reader->error);
    if (!identity)
        return NULL;
    struct document *document = *identity ? bl_names_find(&loader->identities, identity) : NULL;
    if (document && document->is_open) {
        bl_bad_input(reader->error, "'%s' includes itself, directly or through other files", path);
        return NULL;
    }
    if (!document) {
        document = bl_store_take(reader->store, 1, sizeof *document, reader->error);
        if (!document)
            return NULL;
        *document = (struct document){.is_open = true, .is_included = true};
        if (!bl_names_put(&loader->identities, reader->store, identity, document, reader->error) ||
            !read_document(loader, path, role, document) ||
            !bl_reader_push(reader, loader->documents, document))
            return NULL;
        document->is_open = false;
    }
    document->is_included &= role == INCLUDED;
    return document;
}

static bool read_section(struct loader *loader, const char *name, bool from_included,
                         bool (*read)(struct bl_reader *reader, const struct bl_tree *section))
{
    for (size_t i = 0; i < loader->documents.count; i++) {
        const struct document *document = loader->documents.items[i];
        const struct bl_tree *section = bl_tree_get(&document->root, name);
        if (section && (from_included || !document->is_included) && !read(&loader->reader, section))
            return false;
    }
    return true;
}

static bool read_params(struct loader *loader, const char *const *settings)
{
    if (!read_section(loader, "params", true, bl_declare_params))
        return false;
    for (; settings && *settings; settings++) {
        if (!bl_apply_setting(&loader->reader, *settings))
            return false;
    }
    return true;
}

static bool read_circuit(struct loader *loader, const struct bl_tree *root)
{
    struct bl_reader *reader = &loader->reader;
    if (!read_section(loader, "parts", true, bl_read_parts))
        return false;
    if (reader->board->parts.count == 0)
        return bl_refuse(reader, root, "the board has no parts; list them under 'parts:'");
    return bl_resolve_references(reader) && read_section(loader, "nets", true, bl_read_nets) &&
           read_section(loader, "wires", true, bl_read_wires) && bl_apply_straps(reader);
}

static bool load(struct loader *loader, const struct bl_board_request *request)
{
    struct bl_reader *reader = &loader->reader;
    const struct document *board = gather(loader, request->path, BOARD);
    const struct document *scripted =
        board && request->script ? gather(loader, request->script, SCRIPT) : board;
    if (!scripted)
        return false;
    const struct bl_tree *root = &scripted->root;
    const struct bl_tree *script = root->kind == BL_TREE_LIST ? root : bl_tree_get(root, "script");
    if (!script && request->script)
        return bl_refuse(reader, root, "a script file is a list of steps, or has a 'script:' key");
    return read_params(loader, request->settings) && read_circuit(loader, &board->root) &&
           read_section(loader, "allow", false, bl_read_allowances) &&
           (!script || bl_read_script(reader, script));
}

static bool open_catalog(struct bl_board *board, const struct bl_board_request *request,
                         struct bl_error *error)
{
    bool opened =
        bl_catalog_open(&board->catalog, request->plugins, error) &&
        (!request->own_parts || bl_catalog_add(&board->catalog, request->own_parts, error));
    for (size_t i = 0; opened && i < board->catalog.plugins.count; i++)
        opened = bl_board_claim_file(board, board->catalog.plugins.items[i].path, false, "--plugin",
                                     error);
    return opened;
}

bool bl_board_load(struct bl_board *board, const struct bl_board_request *request,
                   struct bl_error *error)
{
    struct loader loader = {
        .reader = {.board = board, .store = &board->store, .error = error, .files = request->files},
        .text = request->text};
    board->path = bl_store_print(&board->store, error, "%s", request->path);
    board->sim = board->path ? bl_sim_new(&request->sim, error) : NULL;
    const bool loaded = board->sim && open_catalog(board, request, error) && load(&loader, request);
    board->params = loader.reader.params;
    free(loader.documents.items);
    free(loader.reader.references.items);
    free(loader.reader.straps.items);
    return loaded;
}

static bool check_verbs(const struct bl_board *board, size_t first, struct bl_error *error)
{
    for (size_t i = first; i < board->steps.count; i++) {
        const struct bl_step *step = &board->steps.items[i];
        if (step->kind != BL_STEP_VERB || !step->call.verb->check)
            continue;
        const struct bl_call call = {.part = step->part, .arguments = &step->call.arguments};
        if (!step->call.verb->check(&call, error))
            return bl_tree_blame(step->written, error);
    }
    return true;
}

bool bl_board_start(struct bl_board *board, struct bl_error *error)
{
    board->script_length = board->steps.count;
    bl_label_loads(board->sim);
    bl_check_terminations(board->sim);
    return bl_sim_start(board->sim, error) && bl_links_start(&board->links, board->sim, error) &&
           bl_levels_start(&board->levels, board->sim, error) && check_verbs(board, 0, error);
}

bool bl_board_add_step(struct bl_board *board, const char *text, struct bl_caller caller,
                       struct bl_error *error)
{
    const struct bl_tree origin = {.line = caller.file ? caller.line : 1,
                                   .file = caller.file ? caller.file : "firmware",
                                   .folder = ""};
    struct bl_reader reader = {
        .board = board, .store = &board->store, .error = error, .params = board->params};
    const size_t first = board->steps.count;
    struct bl_tree list = {BL_TREE_LIST, .text = "", .count = 1};
    list.items = bl_store_take(&board->store, 1, sizeof *list.items, error);
    const bool added = list.items &&
                       bl_tree_parse(&board->store, text, &origin, list.items, error) &&
                       bl_read_script(&reader, &list) && check_verbs(board, first, error);
    free(reader.references.items);
    if (!added)
        board->steps.count = first;
    for (size_t i = first; i < board->steps.count; i++) {
        board->steps.items[i].is_from_firmware = true;
        board->steps.items[i].has_caller = caller.file != NULL;
    }
    return added;
}

void bl_board_free(struct bl_board *board)
{
    if (board->sim)
        bl_sim_free(board->sim);
    for (size_t i = 0; i < board->channels.count; i++)
        bl_channel_free(board->channels.items[i]);
    bl_links_free(&board->links);
    free(board->channels.items);
    free(board->parts.items);
    free(board->pins.items);
    free(board->wires.items);
    free(board->straps.items);
    free(board->nets.items);
    free(board->steps.items);
    bl_acts_free(&board->acts);
    free(board->results.items);
    free(board->allowances.items);
    bl_store_free(&board->store);
    bl_catalog_close(&board->catalog);
}
