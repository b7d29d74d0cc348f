#include "links.h"

#include "si/pulse.h"

static void traces_and_cables_have_their_loss(void **state)
{
    static const struct {
        struct bl_segment segment;
        double hertz, db;
    } cases[] = {{{BL_SEGMENT_FR4, 0.254}, 135e6, 0.69},
                 {{BL_SEGMENT_FR4, 0.254}, 742.5e6, 2.03},
                 {{BL_SEGMENT_FR4, 0.254}, 1485e6, 3.28},
                 {{BL_SEGMENT_COAX, 100}, 900e6, 0.571 * 30 + 0.00228 * 900},
                 {{BL_SEGMENT_TWISTED_PAIR, 50}, 100e6, (19.67 + 2.3) / 2}};
    for (size_t i = 0; i < BL_COUNT(cases); i++) {
        struct bl_channel *channel = series(&cases[i].segment, 1);
        assert_near(bl_channel_loss_db(channel, cases[i].hertz), cases[i].db, 0.015);
        bl_channel_free(channel);
    }
}

static void losses_add_in_series(void **state)
{
    const struct bl_segment segments[] = {
        {BL_SEGMENT_FR4, 0.254},
        {BL_SEGMENT_TOUCHSTONE, .path = two_port("pad.s2p", 0, 0.5, 1e-9)},
        {BL_SEGMENT_FR4, 0.254}};
    struct bl_channel *channel = series(segments, 3);
    assert_near(bl_channel_loss_db(channel, 1485e6), 6.56 + 6.02, 0.03);
    assert_near(bl_channel_fr4_inches(channel, 1485e6), 20 + 6.02 / 0.328, 0.1);
    assert_contains(bl_channel_description(channel), "pad.s2p (ports 1 to 2), then 10 in of FR4");
    assert_null(bl_channel_warning(channel, 0));
    bl_channel_free(channel);
}

/* Two series resistors of 50 ohms are one of 100, which passes a half. */
static void reflections_count_between_segments_and_at_the_load(void **state)
{
    const struct bl_segment resistor = {BL_SEGMENT_TOUCHSTONE,
                                        .path = two_port("r.s2p", 1.0 / 3, 2.0 / 3, 0)};
    struct bl_channel *channel = series((struct bl_segment[]){resistor, resistor}, 2);
    assert_near(bl_channel_loss_db(channel, 1e9), 6.0206, 0.001);
    /* With 150 ohms in place of 50, the divider is 150/300 of twice the launched voltage. */
    assert_near(cabs(bl_channel_transfer(channel, 0, 1e9, 0.5)), 1, 0.001);
    bl_channel_free(channel);
}

/* 12 ns turns by 2.4 circles in each of the file's wide steps. */
static void a_long_line_is_followed_between_points(void **state)
{
    struct bl_channel *channel = series(
        &(struct bl_segment){BL_SEGMENT_TOUCHSTONE, .path = two_port("a.s2p", 0, 1, 12e-9)}, 1);
    for (int32_t i = 0; i < 100; i++) {
        const double hertz = i * 37e6;
        const double complex want = cexp(-I * 2 * M_PI * hertz * 12e-9);
        assert_near(cabs(bl_channel_transfer(channel, 0, hertz, 0) - want), 0, 1e-4);
    }
    struct bl_note note;
    assert_true(bl_channel_covers_rate(channel, 2.97e9, &note));
    assert_false(bl_channel_covers_rate(channel, 25e9, &note));
    assert_contains(note.text, "20 MHz to 10 GHz, and stops short");
    assert_near(bl_channel_loss_db(channel, 10.1e9), 0, 0.01);
    assert_true(bl_channel_loss_db(channel, 40e9) > 60);
    bl_channel_free(channel);
}

/* Belden 1694A carries a signal at 82% of the speed of light, and Dk 4.2 makes 173.6 ps an inch. */
static void flight_times_add_and_leave_out_crosstalk(void **state)
{
    const char *line = two_port("line.s2p", 0, 0.9, 12e-9);
    const struct bl_segment segments[] = {{BL_SEGMENT_COAX, 30},
                                          {BL_SEGMENT_FR4, 0.254},
                                          {BL_SEGMENT_TOUCHSTONE, .path = line},
                                          {BL_SEGMENT_AGGRESSOR, .path = line}};
    const double nanoseconds[] = {0, 122.08, 123.82, 135.82, 135.82};
    for (size_t count = 0; count <= BL_COUNT(segments); count++) {
        struct bl_channel *channel = series(segments, count);
        assert_near(bl_channel_flight_time(channel) * 1e9, nanoseconds[count], 0.01);
        bl_channel_free(channel);
    }
    assert_near(bl_channel_flight_time(NULL), 0, 0);
}

static void a_pulse_has_a_tail_and_nothing_before_it(void **state)
{
    const struct bl_segment lines[] = {
        {BL_SEGMENT_FR4, 1}, {BL_SEGMENT_COAX, 50}, {BL_SEGMENT_TWISTED_PAIR, 10}};
    for (size_t i = 0; i < BL_COUNT(lines); i++) {
        struct bl_channel *channel = series(&lines[i], 1);
        const struct bl_link link = gx3190_link(channel, 0);
        struct bl_pulse pulse;
        double cursors[BL_PULSE_BIT_LIMIT];
        assert_true(bl_pulse_init(&pulse, &link, &(struct bl_error){BL_OK}));
        bl_pulse_cursors(&pulse, 0, cursors);
        assert_near(cursors[BL_PULSE_LEAD - 2], 0, 0.001 * cursors[BL_PULSE_LEAD]);
        assert_true(cursors[BL_PULSE_LEAD + 2] > 0.05 * cursors[BL_PULSE_LEAD]);
        bl_pulse_free(&pulse);
        bl_channel_free(channel);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(traces_and_cables_have_their_loss),
        cmocka_unit_test(losses_add_in_series),
        cmocka_unit_test(reflections_count_between_segments_and_at_the_load),
        cmocka_unit_test(a_long_line_is_followed_between_points),
        cmocka_unit_test(flight_times_add_and_leave_out_crosstalk),
        cmocka_unit_test(a_pulse_has_a_tail_and_nothing_before_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
