#include "files/tape.h"

#include <stdlib.h>

#include "base/bits.h"
#include "files/path.h"

/* So much is kept for snapshots, which is four HD frames. A loop keeps only what its step read. */
enum { SNAPSHOT_BYTES = 36 << 20 };

struct kept_record {
    struct bl_record record;
    uint8_t *memory;
};

/* Records are numbered from 0, and the numbers run on when the file starts again. */
struct bl_tape {
    struct bl_tape_reader reader;
    uint64_t position;
    uint64_t read;           /* the number of the reader's next record */
    uint64_t period;         /* records in the file, its end included; 0 until that is met */
    struct bl_record latest; /* number read - 1, in the reader's own memory */

    BL_ARRAY(struct kept_record) kept; /* copies of those just before it */
    size_t oldest;                     /* the index of the first that has not been dropped */
    size_t kept_bytes;
    size_t most_bytes;
    uint64_t loop_needs; /* records from this number on are kept whatever their size */

    /* A node that has run ahead may be taken back from a bad record, and must meet it again. */
    uint64_t bad_record;
    struct bl_error fault;
};

struct bl_tape *bl_tape_new(struct bl_tape_reader reader, struct bl_error *error)
{
    struct bl_tape *tape = malloc(sizeof *tape);
    if (tape)
        *tape =
            (struct bl_tape){.reader = reader, .loop_needs = UINT64_MAX, .bad_record = UINT64_MAX};
    else
        bl_out_of_memory(error);
    return tape;
}

static size_t memory_for(const struct bl_record *record)
{
    return record->size + 2 * BL_SLACK;
}

static uint64_t first_in_memory(const struct bl_tape *tape)
{
    return tape->read - (tape->read > 0) - (tape->kept.count - tape->oldest);
}

static void drop_oldest(struct bl_tape *tape)
{
    struct kept_record *kept = tape->kept.items;
    tape->kept_bytes -= memory_for(&kept[tape->oldest].record);
    free(kept[tape->oldest++].memory);
    if (2 * tape->oldest < tape->kept.count)
        return;
    tape->kept.count -= tape->oldest;
    memmove(kept, kept + tape->oldest, tape->kept.count * sizeof *kept);
    tape->oldest = 0;
}

static void drop_all(struct bl_tape *tape)
{
    while (tape->kept.count)
        drop_oldest(tape);
}

void bl_tape_free(struct bl_tape *tape)
{
    if (!tape)
        return;
    drop_all(tape);
    free(tape->kept.items);
    free(tape);
}

/* Before the reader overwrites it. */
static bool keep_latest(struct bl_tape *tape, struct bl_error *error)
{
    const struct bl_record *latest = &tape->latest;
    const size_t size = memory_for(latest);
    while (tape->kept.count && tape->kept_bytes + size > tape->most_bytes &&
           first_in_memory(tape) < tape->loop_needs)
        drop_oldest(tape);
    if (size > tape->most_bytes && tape->read <= tape->loop_needs)
        return true;
    struct kept_record copy = {*latest, malloc(size)};
    if (copy.memory) {
        memset(copy.memory, 0, BL_SLACK);
        copy.record.data = copy.memory + BL_SLACK;
        if (latest->size)
            memcpy(copy.memory + BL_SLACK, latest->data, latest->size);
        memset(copy.memory + size - BL_SLACK, 0, BL_SLACK);
    }
    if (!copy.memory || !BL_PUSH(tape->kept, copy)) {
        free(copy.memory);
        return bl_out_of_memory(error);
    }
    tape->kept_bytes += size;
    return true;
}

static bool read_one(struct bl_tape *tape, struct bl_error *error)
{
    const struct bl_tape_reader *reader = &tape->reader;
    if (tape->latest.is_end && !reader->rewind(reader->context, &(uint64_t){0}, error))
        return false;
    tape->latest = (struct bl_record){0};
    if (!reader->read(reader->context, &tape->latest, error)) {
        tape->latest = (struct bl_record){0};
        tape->bad_record = tape->read++;
        tape->fault = *error;
        return false;
    }
    tape->read++;
    if (tape->latest.is_end && !tape->period)
        tape->period = tape->read;
    return true;
}

/* Reads as far as a record that is neither in memory nor the next. */
static bool jump_to(struct bl_tape *tape, uint64_t number, struct bl_error *error)
{
    drop_all(tape);
    uint64_t index = tape->period ? number % tape->period : number;
    const uint64_t start_of_file = number - index;
    if (!tape->reader.rewind(tape->reader.context, &index, error))
        return false;
    tape->read = start_of_file + index;
    tape->latest = (struct bl_record){0};
    while (tape->read <= number) {
        if (!read_one(tape, error))
            return false;
    }
    return true;
}

bool bl_tape_current(struct bl_tape *tape, struct bl_record *record, struct bl_error *error)
{
    if (tape->position == 0) {
        *record = (struct bl_record){0};
        return true;
    }
    const uint64_t number = tape->position - 1;
    if (number >= tape->bad_record) {
        *error = tape->fault;
        return false;
    }
    if (number == tape->read) {
        if ((number > 0 && !keep_latest(tape, error)) || !read_one(tape, error))
            return false;
    } else if ((number > tape->read || number < first_in_memory(tape)) &&
               !jump_to(tape, number, error)) {
        return false;
    }
    const uint64_t age = tape->read - tape->position;
    *record = age ? tape->kept.items[tape->kept.count - age].record : tape->latest;
    return true;
}

bool bl_tape_next(struct bl_tape *tape, struct bl_record *record, struct bl_error *error)
{
    tape->position++;
    return bl_tape_current(tape, record, error);
}

bool bl_tape_next_repeating(struct bl_tape *tape, bool repeat, struct bl_record *record,
                            struct bl_error *error)
{
    return bl_tape_next(tape, record, error) &&
           (!record->is_end || !repeat || bl_tape_next(tape, record, error));
}

uint64_t bl_tape_position(const struct bl_tape *tape)
{
    return tape->position;
}

void bl_tape_set_position(struct bl_tape *tape, uint64_t position)
{
    tape->position = position;
}

void bl_tape_copy_state(struct bl_tape *tape, struct bl_copier *copier)
{
    if (!tape)
        return;
    BL_COPY(copier, tape->position);
    if (!copier->saving && copier->saved->is_restored_once && !copier->for_snapshot)
        tape->loop_needs = UINT64_MAX;
    else if (!copier->for_snapshot)
        tape->loop_needs = tape->position - (tape->position > 0);
    else if (copier->saving && bl_is_pipe_or_device(tape->reader.path))
        bl_copier_refuse(copier, "%s is a pipe or device, which cannot be read again; use a file",
                         tape->reader.path);
    else
        tape->most_bytes = SNAPSHOT_BYTES;
}
