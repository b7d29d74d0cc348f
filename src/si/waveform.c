#include "si/waveform.h"

#include <stdlib.h>

#include "base/random.h"

enum {
    PER_BIT = BL_SAMPLES_PER_BIT,
    GROUP = 8,       /* bits that index one table */
    NEAR_GROUPS = 8, /* beyond these the pulse is taken once a bit, at the lock point */
    HISTORY = BL_PULSE_BIT_LIMIT,
    BLOCK = 512
};

struct bl_waveform {
    float near[NEAR_GROUPS][256][PER_BIT];
    float far[HISTORY / GROUP][256];
    size_t groups;
    double dc_level; /* where an endless run of ones settles */
    double droop;    /* the part of the way to it that the coupling charges in one bit */
    double baseline;
    double wander;
    float baselines[BLOCK];          /* of each bit of the last block */
    uint8_t recent[HISTORY + BLOCK]; /* for each bit, the last eight with the newest lowest */
};

/* What eight bits add up to, for cursors that are `stride` floats apart. */
static float sum_group(const float *cursors, size_t stride, size_t bits)
{
    double sum = 0;
    for (size_t i = 0; i < GROUP; i++)
        sum += (bits >> i & 1) ? cursors[i * stride] : -cursors[i * stride];
    return (float)sum;
}

struct bl_waveform *bl_waveform_new(const struct bl_pulse *pulse, double coupling)
{
    struct bl_waveform *waveform = bl_buffer_new(sizeof *waveform);
    if (!waveform)
        return NULL;
    waveform->groups = pulse->bits / GROUP;
    waveform->droop = coupling > 0 ? -expm1(-1 / coupling) : 0;
    for (size_t group = 0; group < waveform->groups; group++) {
        const float *volts = pulse->volts + group * GROUP * PER_BIT;
        for (size_t bits = 0; bits < 256; bits++) {
            waveform->far[group][bits] = sum_group(volts + PER_BIT / 2, PER_BIT, bits);
            for (size_t i = 0; group < NEAR_GROUPS && i < PER_BIT; i++)
                waveform->near[group][bits][i] = sum_group(volts + i, PER_BIT, bits);
        }
        waveform->dc_level += waveform->far[group][255];
    }
    for (size_t i = 0; i < HISTORY; i++)
        waveform->recent[i] = i % 2 ? 0xAA : 0x55;
    return waveform;
}

void bl_waveform_free(struct bl_waveform *waveform)
{
    bl_buffer_free(waveform);
}

static void render_bit(const struct bl_waveform *waveform, const uint8_t *recent, float level,
                       float *restrict volts)
{
    const float *rows[NEAR_GROUPS];
    for (size_t group = 0; group < NEAR_GROUPS; group++)
        rows[group] = waveform->near[group][*(recent - group * GROUP)];
    for (size_t i = 0; i < PER_BIT; i++)
        volts[i] = level + (((rows[0][i] + rows[1][i]) + (rows[2][i] + rows[3][i])) +
                            ((rows[4][i] + rows[5][i]) + (rows[6][i] + rows[7][i])));
}

static void render_block(struct bl_waveform *waveform, struct bl_bits bits, float *volts)
{
    uint8_t *recent = waveform->recent + HISTORY;
    float levels[BLOCK];
    double baseline = waveform->baseline, wander = waveform->wander;
    for (size_t i = 0; i < bits.count; i++) {
        recent[i] = (uint8_t)(*(recent + i - 1) << 1 | bl_bit_get(bits.data, bits.offset + i));
        const int32_t sign = (recent[i] >> BL_PULSE_LEAD & 1) * 2 - 1;
        baseline += waveform->droop * (sign * waveform->dc_level - baseline);
        wander = BL_MAX(wander, fabs(baseline));
        waveform->baselines[i] = (float)baseline;
        levels[i] = (float)-baseline;
    }
    waveform->baseline = baseline;
    waveform->wander = wander;
    for (size_t group = NEAR_GROUPS; group < waveform->groups; group += 4) {
        const uint8_t *past = recent - (group + 3) * GROUP;
        float(*far)[256] = waveform->far + group;
        for (size_t i = 0; i < bits.count; i++)
            levels[i] += (far[3][past[i]] + far[2][past[i + GROUP]]) +
                         (far[1][past[i + 2 * GROUP]] + far[0][past[i + 3 * GROUP]]);
    }
    for (size_t i = 0; i < bits.count; i++)
        render_bit(waveform, recent + i, levels[i], volts + i * PER_BIT);
    memmove(waveform->recent, waveform->recent + bits.count, HISTORY);
}

void bl_waveform_render(struct bl_waveform *waveform, struct bl_bits bits, float *volts)
{
    for (size_t done = 0; done < bits.count; done += BLOCK)
        render_block(waveform, bl_bits_slice(bits, done, BL_MIN(BLOCK, bits.count - done)),
                     volts + done * PER_BIT);
}

struct sampler {
    const struct bl_link *link;
    const struct bl_trial *trial;
    struct bl_random random;
    uint64_t data_key;
    uint64_t active_bits, line_bits;
    struct bl_jitter jitter; /* in samples */
    double noise;
    size_t crosstalk_groups;
    float crosstalk[BL_CROSSTALK_LIMIT / GROUP][256];
    /* The end of the last block, then this one: jitter reaches into the neighbouring bits. */
    float volts[(4 + BLOCK) * PER_BIT];
};

/* Bits 64 * `word` onward. */
static uint64_t stimulus_word(const struct sampler *sampler, uint64_t word)
{
    const enum bl_stimulus stimulus = sampler->trial->stimulus;
    const uint64_t period = 4 * sampler->line_bits, place = word * 64 % period;
    if (stimulus == BL_STIMULUS_RANDOM || place < period - sampler->active_bits)
        return bl_random_at(sampler->data_key, word);
    uint64_t bits = 0;
    for (uint64_t i = 0; i < 64; i++)
        bits |= (uint64_t)(stimulus == BL_STIMULUS_SDI_PLL ? (place + i) % 40 < 20
                                                           : (place + i) % 20 == 0)
                << i;
    return bits;
}

/* The slicer's decision on the bit whose samples begin at `volts`. */
static bool decide(struct sampler *sampler, const float *volts, double baseline)
{
    const uint64_t coins = bl_random_next(&sampler->random);
    const double radius = sqrt(-2 * log(bl_random_unit(&sampler->random)));
    const float angle = (float)(coins >> 40) * (float)(2 * M_PI / (1 << 24));
    const double late = sampler->trial->phase * PER_BIT +
                        radius * cosf(angle) * sampler->jitter.rj +
                        ((double)(coins & 1) - 0.5) * sampler->jitter.dj;
    const double place = BL_MIN(BL_MAX(late, -2 * PER_BIT), 2 * PER_BIT) + 2.5 * PER_BIT;
    const int32_t whole = (int32_t)place;
    double weights[4];
    bl_cubic_weights(place - whole, weights);
    double sample = radius * sinf(angle) * sampler->noise +
                    ((double)(coins & 2) - 1) * bl_link_offset_at(sampler->link, baseline);
    for (int32_t i = 0; i < 4; i++)
        sample += weights[i] * volts[whole - 2 * PER_BIT - 1 + i];
    uint64_t others = 0;
    for (size_t group = 0; group < sampler->crosstalk_groups; group++) {
        others = group % 8 ? others >> GROUP : bl_random_next(&sampler->random);
        sample += sampler->crosstalk[group][others & 255];
    }
    return sample > 0;
}

static uint64_t count_errors(struct sampler *sampler, struct bl_waveform *waveform)
{
    /* A bit is decided two bits after its own samples, once the history is full of real data. */
    enum { LAG = BL_PULSE_LEAD + 2, CARRIED = 4 * PER_BIT };
    const uint64_t end = HISTORY + sampler->trial->bits;
    uint64_t errors = 0, words[1 + BLOCK / 64] = {0};
    const uint8_t *sent = (const uint8_t *)words;
    for (uint64_t start = 0; start < end; start += BLOCK) {
        words[0] = words[BLOCK / 64];
        for (size_t i = 0; i < BLOCK / 64; i++)
            words[1 + i] = stimulus_word(sampler, start / 64 + i);
        memcpy(sampler->volts, sampler->volts + BLOCK * PER_BIT, CARRIED * sizeof(float));
        bl_waveform_render(waveform, (struct bl_bits){sent, 64, BLOCK}, sampler->volts + CARRIED);
        for (size_t i = 0; start >= HISTORY && i < BLOCK && start + i < end; i++)
            errors += decide(sampler, sampler->volts + (i + 2) * PER_BIT, waveform->baselines[i]) !=
                      bl_bit_get(sent, 64 + i - LAG);
    }
    return errors;
}

static void prepare(struct sampler *sampler, const struct bl_link *link,
                    const struct bl_pulse *pulse, const struct bl_trial *trial)
{
    const bool high_definition = link->bit_rate > 1e9;
    sampler->link = link;
    sampler->trial = trial;
    sampler->random.key = bl_random_key(trial->seed, "sampler");
    sampler->data_key = bl_random_key(trial->seed, "data");
    sampler->active_bits = high_definition ? 1920 * 20 : 720 * 20;
    sampler->line_bits = high_definition ? 2200 * 20 : 864 * 20;
    sampler->jitter = bl_link_jitter(link, PER_BIT);
    sampler->noise = bl_link_noise(link);
    sampler->crosstalk_groups = (pulse->crosstalk_count + GROUP - 1) / GROUP;
    for (size_t group = 0; group < sampler->crosstalk_groups; group++) {
        for (size_t bits = 0; bits < 256; bits++)
            sampler->crosstalk[group][bits] = sum_group(pulse->crosstalk + group * GROUP, 1, bits);
    }
}

bool bl_waveform_trial(const struct bl_link *link, const struct bl_trial *trial,
                       struct bl_trial_result *result, struct bl_error *error)
{
    struct bl_pulse pulse;
    if (!bl_pulse_init(&pulse, link, error))
        return false;
    struct bl_waveform *waveform = bl_waveform_new(&pulse, trial->coupling * link->bit_rate);
    struct sampler *sampler = calloc(1, sizeof *sampler);
    const bool ok = waveform && sampler;
    if (ok) {
        prepare(sampler, link, &pulse, trial);
        result->errors = count_errors(sampler, waveform);
        result->wander = waveform->wander;
    }
    free(sampler);
    bl_waveform_free(waveform);
    bl_pulse_free(&pulse);
    return ok || bl_out_of_memory(error);
}
