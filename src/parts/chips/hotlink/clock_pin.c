#include "parts/chips/hotlink/clock_pin.h"

#include "base/macros.h"

struct pulse {
    bl_time begins, ends;
};

/* The wave's first high or low pulse that ends at or after `time`. */
static struct pulse pulse_ending_from(const struct bl_wave *wave, bool high, bl_time time)
{
    const struct bl_clock *endings = high ? &wave->falls : &wave->rises;
    const int64_t n = bl_clock_first_from(endings, time);
    return (struct pulse){high ? bl_clock_edge(&wave->rises, n)
                               : bl_clock_edge(&wave->falls, n - 1),
                          bl_clock_edge(endings, n)};
}

/* To a picosecond. */
static bl_time pulse_width(const struct bl_wave *wave, bool high)
{
    const bl_time high_time = wave->falls.origin - wave->rises.origin;
    return high ? high_time : bl_clock_period(&wave->rises) - high_time;
}

/* Makes the pulse that is under way at `time` the held one. It may be that already. */
static void hold_pulse(struct bl_clock_pin *pin, bl_time time)
{
    if (!pin->running)
        return;
    if (time > pin->ends) {
        struct pulse pulse = pulse_ending_from(&pin->wave, false, time);
        pin->high = pulse.begins >= time;
        if (pin->high)
            pulse = pulse_ending_from(&pin->wave, true, time);
        pin->began = BL_MAX(pin->ends, pulse.begins);
        pin->ends = pulse.ends;
    }
    pin->held_from = time;
}

/*
 * Keeps the pin's level over [from, until) with half cycles of a wave. A plain level would tell a
 * PLL that has this pin as its reference that the clock had stopped.
 */
static void stretch(const struct bl_clock_pin *pin, struct bl_signal *out, bl_time from,
                    bl_time until)
{
    struct bl_clock starts = {from, pin->wave.rises.num, pin->wave.rises.den, 0};
    for (; starts.origin < until; starts.origin += bl_clock_period(&starts) / 2) {
        struct bl_wave half = bl_wave_square(&starts);
        half.jitter_s = pin->wave.jitter_s;
        if (!pin->high)
            half = bl_wave_invert(&half);
        bl_drive_wave(out, starts.origin, &half);
    }
}

void bl_clock_pin_follow(struct bl_clock_pin *pin, struct bl_signal *out, bl_time time,
                         const struct bl_wave *wave)
{
    if (pin->running && bl_wave_same(&pin->wave, wave))
        return;
    time = BL_MAX(time, pin->held_from);
    hold_pulse(pin, time);

    const bl_time whole = pin->began + pulse_width(wave, pin->high);
    const bl_time slack = pin->running ? BL_CLOCK_PIN_SLACK : 0;
    const struct pulse pulse = pulse_ending_from(wave, pin->high, BL_MAX(time, whole) - slack);
    const bl_time takes_over = BL_MAX(time, pulse.begins);

    pin->wave = *wave;
    pin->ends = BL_MAX(time, pulse.ends);
    if (pin->running)
        stretch(pin, out, time, takes_over);
    pin->running = true;
    bl_drive_wave(out, takes_over, wave);
}

void bl_clock_pin_stop(struct bl_clock_pin *pin, struct bl_signal *out, bl_time time)
{
    if (!pin->running)
        return;
    hold_pulse(pin, BL_MAX(time, pin->held_from));
    if (pin->high)
        pin->began = pin->held_from = pin->ends;
    pin->running = pin->high = false;
    bl_drive(out, pin->held_from, 0);
}
