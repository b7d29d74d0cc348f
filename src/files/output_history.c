#include "files/output_history.h"

#include <stdlib.h>
#include <unistd.h>

struct piece {
    off_t from;
    off_t until;
};

struct bl_output_history {
    BL_ARRAY(struct piece) pieces; /* in order, but for the last */
    off_t last_from;               /* which ends where the stream stands */
    off_t saved_until;             /* no snapshot holds a byte beyond this */
    bool went_back;
};

struct bl_output_history *bl_output_history_new(void)
{
    return calloc(1, sizeof(struct bl_output_history));
}

void bl_output_history_free(struct bl_output_history *history)
{
    if (history)
        free(history->pieces.items);
    free(history);
}

bool bl_output_history_copy(struct bl_output_history *history, FILE *stream,
                            struct bl_copier *copier)
{
    struct bl_output_history empty = {0};
    history = history ? history : &empty;
    const off_t position = stream ? ftello(stream) : 0;
    struct piece last = {history->last_from, position};
    BL_COPY_ITEMS(copier, history->pieces);
    BL_COPY(copier, last);
    history->last_from = last.from;
    history->saved_until = BL_MAX(history->saved_until, last.until);
    if (copier->saving || !stream || (position == last.until && position == history->saved_until))
        return position >= 0;

    history->went_back = true;
    if (last.until < history->saved_until) {
        history->last_from = history->saved_until;
        if (!BL_PUSH(history->pieces, last))
            return false;
    }
    return fseeko(stream, history->saved_until, SEEK_SET) == 0;
}

/* Adds the piece at *end, which is not beyond its start. */
static bool move_down(int file, struct piece piece, off_t *end)
{
    if (piece.from == *end) {
        *end = piece.until;
        return true;
    }
    char bytes[1 << 16];
    while (piece.from < piece.until) {
        const size_t wanted = BL_MIN(sizeof bytes, (size_t)(piece.until - piece.from));
        const ssize_t size = pread(file, bytes, wanted, piece.from);
        if (size <= 0 || pwrite(file, bytes, (size_t)size, *end) != size)
            return false;
        piece.from += size;
        *end += size;
    }
    return true;
}

bool bl_output_history_settle(const struct bl_output_history *history, FILE *stream)
{
    if (!history->went_back)
        return true;
    const int file = fileno(stream);
    off_t end = 0;
    bool done = fflush(stream) == 0;
    for (size_t i = 0; done && i < history->pieces.count; i++)
        done = move_down(file, history->pieces.items[i], &end);
    return done && move_down(file, (struct piece){history->last_from, ftello(stream)}, &end) &&
           ftruncate(file, end) == 0;
}
