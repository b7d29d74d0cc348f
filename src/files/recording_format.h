/* What the readers behind files/recording.h share. */
#ifndef BL_FILES_RECORDING_FORMAT_H
#define BL_FILES_RECORDING_FORMAT_H

#include "files/recording.h"

struct bl_recording_format {
    size_t reader_size; /* recording->reader starts zeroed */
    bool (*open)(struct bl_recording *recording, const char *path, struct bl_sampling sampling,
                 struct bl_error *error);
    bool (*read)(struct bl_recording *recording, struct bl_recorded_change *changes, size_t *count,
                 struct bl_error *error);
    void (*close)(void *reader);
};

extern const struct bl_recording_format bl_vcd_format;
extern const struct bl_recording_format bl_logic_csv_format;
extern const struct bl_recording_format bl_sigrok_format;

#define BL_RATE_UNUSED_REMARK "the option `rate` is not used, as the file gives its own times"

/* Its errors, and those of the next, have no place. */
bool bl_recording_add_signal(struct bl_recording *recording, uint32_t width,
                             struct bl_error *error);

/* `scope` is empty or ends in a dot. */
bool bl_recording_add_name(struct bl_recording *recording, const char *scope, const char *leaf,
                           uint32_t signal, uint32_t lowest_bit, struct bl_error *error);

/* Moves last_time on. It refuses a time that runs backwards or past the limit. */
bool bl_recording_reach(struct bl_recording *recording, bl_i128 time, struct bl_error *error);

/* The time between samples, rounded up. */
static inline bl_time bl_sample_period(struct bl_ratio rate)
{
    return (bl_time)(((bl_u128)BL_SECOND * rate.den + rate.num - 1) / rate.num);
}

/* When a sample was taken, to the nearest picosecond. */
static inline bl_i128 bl_sample_time(struct bl_ratio rate, uint64_t sample)
{
    bl_u128 scaled;
    if (__builtin_mul_overflow((bl_u128)BL_SECOND * rate.den, sample, &scaled))
        return INT64_MAX;
    const bl_u128 whole = scaled / rate.num;
    return (bl_i128)BL_MIN(whole, INT64_MAX) + (2 * (scaled - whole * rate.num) >= rate.num);
}

/* For a file that states its own rate, which then decides. */
static inline void bl_recording_note_rate(struct bl_recording *recording,
                                          struct bl_sampling sampling, struct bl_ratio own)
{
    if (sampling.is_stated &&
        (bl_u128)sampling.rate.num * own.den != (bl_u128)own.num * sampling.rate.den)
        recording->remark = BL_RATE_UNUSED_REMARK;
}

#endif
