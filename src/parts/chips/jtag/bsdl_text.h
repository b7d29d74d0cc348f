/* The words of a BSDL file. Comments are gone, and strings are joined and read as words too. */
#ifndef BL_PARTS_CHIPS_JTAG_BSDL_TEXT_H
#define BL_PARTS_CHIPS_JTAG_BSDL_TEXT_H

#include "base/error.h"

struct bl_bsdl {
    const char *path;
    struct bl_error *error;
    char *text;     /* for the caller to free */
    const char *at; /* after `word` */
    char word[64];  /* in upper case; one character for punctuation, and empty at the end */
};

bool bl_bsdl_open(struct bl_bsdl *file, const char *path, struct bl_error *error);
void bl_bsdl_advance(struct bl_bsdl *file);

/* Each moves past the word if it is the wanted one. */
bool bl_bsdl_take(struct bl_bsdl *file, const char *word);
bool bl_bsdl_expect(struct bl_bsdl *file, const char *word);
bool bl_bsdl_number(struct bl_bsdl *file, const char *what, uint32_t least, uint32_t most,
                    uint32_t *number);

/* `length` of 0, 1 and X, high bit first. An X is 0 in both the value and the mask. */
bool bl_bsdl_pattern(struct bl_bsdl *file, uint32_t length, uint32_t *value, uint32_t *mask);

/* Goes to an attribute's value, or gives false with no error. */
bool bl_bsdl_find(struct bl_bsdl *file, const char *attribute);

/* Puts the word's place in front of the error, and gives false. */
bool bl_bsdl_blame(const struct bl_bsdl *file);

#define bl_bsdl_refuse(file, ...) \
    (bl_error_set((file)->error, BL_BAD_INPUT, __VA_ARGS__), bl_bsdl_blame(file), bl_false())

#endif
