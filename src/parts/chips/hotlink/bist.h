/* The built-in self-test: its sequence, generator and checker. The last two start zeroed. */
#ifndef BL_PARTS_CHIPS_HOTLINK_BIST_H
#define BL_PARTS_CHIPS_HOTLINK_BIST_H

#include "parts/chips/hotlink/encoder.h"

enum { BL_BIST_LENGTH = 511 };

/* Table 11. */
enum {
    BL_BIST_DATA = 0x000,
    BL_BIST_COMMAND = 0x100,
    BL_BIST_LAST_GOOD = 0x200,
    BL_BIST_LAST_BAD = 0x400,
    BL_BIST_START = 0x500,
    BL_BIST_ERROR = 0x600,
    BL_BIST_WAIT = 0x700
};

struct bl_bist_sequence {
    uint16_t words[BL_BIST_LENGTH];    /* bytes, with bit 8 for a special code of Table 16 */
    uint16_t codes[2][BL_BIST_LENGTH]; /* by the disparity at which the pass starts */
};

/* Fills in `words` with a sequence that has the documented properties. It is not the silicon's. */
void bl_bist_stand_in(struct bl_bist_sequence *sequence);

/* Works out `codes` from `words`, which hold no reserved code. */
void bl_bist_compile(struct bl_bist_sequence *sequence);

struct bl_bist_generator {
    uint32_t at;
    uint32_t sync_sent;
    enum bl_disparity opening;
};

/* Makes 1 to `count` codes and gives their number. The last of a pass comes alone, with *last. */
size_t bl_bist_generate(struct bl_bist_generator *generator,
                        const struct bl_bist_sequence *sequence, bool word_sync,
                        enum bl_disparity *disparity, uint16_t *codes, size_t count, bool *last);

struct bl_bist_checker {
    bool started;
    bool follows_pass; /* the wait began at the end of a pass */
    uint32_t at;       /* 0 while waiting for D0.0 */
    uint32_t waited;
    int32_t errors_lead;
    enum bl_disparity opening;
};

struct bl_bist_result {
    size_t checked; /* stops early, after a D0.0 that shows the wrong kind of sender */
    size_t compared;
    size_t errors;
    size_t passes;
    bool wrong_sender; /* its passes have Word Sync between them and should not, or the reverse */
};

/* Replaces the status bits of `rxwords`. */
struct bl_bist_result bl_bist_check(struct bl_bist_checker *checker,
                                    const struct bl_bist_sequence *sequence, bool word_sync,
                                    const uint16_t *codes, uint16_t *rxwords, size_t count);

#endif
