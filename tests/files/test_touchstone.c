#include "support/support.h"

#include <math.h>
#include <stdio.h>

#include "files/touchstone.h"

#define V2 "[Version] 2.0\n# GHz S RI\n"

static struct bl_touchstone load(const char *name, const char *text)
{
    struct bl_touchstone file;
    struct bl_error error = {BL_OK};
    if (!bl_touchstone_read(scratch_file(name, text, strlen(text)), &file, &error))
        fail_msg("%s", error.message);
    return file;
}

static void assert_s(const struct bl_touchstone *file, size_t to, size_t from, double complex want)
{
    const double complex seen = bl_touchstone_s(file, 0, to, from);
    if (!(cabs(seen - want) < 1e-4))
        fail_msg("S%zu%zu is %g%+gi", to, from, creal(seen), cimag(seen));
}

static void one_two_port_in_every_spelling(void **state)
{
    static const char *const spellings[] = {
        "#\n1 0.1 0 0.5 -90 0.25 180 0.2 0\n",
        "! first\r\n  # ma r 50 mhz s ! options\r\n\r\n1000\t.1 0 .5 -90 .25 180 .2 0 ! row",
        "\xEF\xBB\xBF#Hz DB\r1E9 -20 0 -6.0206 -90\r!\r -12.0412 180 -13.9794 0\r",
        "# kHz RI\n# GHz DB\n+1e6, 0.1, 0, 0, -0.5, -0.25, 0, 0.2, 0\n",
        "# RI\n1 0.1\n0 0 -0.5\n-0.25 0 0.2 0\n",
        "#\n1 0.1 0 0.5 -90 0.25 180 0.2 0\n1 0.1 0 0.5 -90 0.25 180 0.2 0\n",
        "#\n1 0.1 0 0.5 -90 0.25 180 0.2 0\n0.5 1 0.2 30 0.1\n2 1 0.2 30 0.1\n",
        V2 "[number of ports] 2\n[Two-Port Data Order] 12_21\n[Begin Information]\n[Maker] x\n"
           "[End Information]\n[Network Data]\n1 0.1 0 -0.25 0 0 -0.5 0.2 0\n[End]\nanything",
        V2 "[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Reference]\n50\n50\n"
           "[Network Data]\n1 0.1 0 0 -0.5 -0.25 0 0.2 0\n[Noise Data]\n4 .7 .64 69 19\n",
    };
    for (size_t i = 0; i < BL_COUNT(spellings); i++) {
        struct bl_touchstone file = load("a.S2P", spellings[i]);
        assert_int_equal(file.ports, 2);
        assert_int_equal(file.points, 1);
        assert_true(file.hertz[0] == 1e9 && file.ohms[1] == 50);
        assert_s(&file, 1, 1, 0.1);
        assert_s(&file, 2, 1, -0.5 * I);
        assert_s(&file, 1, 2, -0.25);
        assert_s(&file, 2, 2, 0.2);
        bl_touchstone_free(&file);
    }
}

static void larger_matrices_run_by_row_and_triangles_mirror(void **state)
{
    static const char *const forms[] = {
        "# RI\n1 11 0 21 0 31 0\n21 0 22 0 32 0\n31 0 32 0 33 0\n",
        V2 "[Number of Ports] 3\n[Matrix Format] lower\n1 11 0\n21 0 22 0\n31 0 32 0 33 0\n",
        V2 "[Number of Ports] 3\n[Matrix Format] Upper\n1 11 0 21 0 31 0\n22 0 32 0\n33 0\n"};
    for (size_t i = 0; i < BL_COUNT(forms); i++) {
        struct bl_touchstone file = load("a.txt", forms[i]);
        for (size_t to = 1; to <= 3; to++) {
            for (size_t from = 1; from <= 3; from++)
                assert_s(&file, to, from, 10 * BL_MAX(to, from) + BL_MIN(to, from));
        }
        bl_touchstone_free(&file);
    }
    struct bl_touchstone file = load("wrongly-named.s2p", "# RI\n1 0 0 12 0 0 0\n21 0 0 0 0 0\n"
                                                          "0 0 0 0 0 0\n2 0 0 0 0 0 0 0 0 0 0 0 0 "
                                                          "0 0 0 0 0 0\n");
    assert_int_equal(file.ports, 3);
    assert_s(&file, 2, 1, 21);
    bl_touchstone_free(&file);
}

/* 50 ohms across a 50 ohm line, or in series with it: either passes two thirds. */
static void impedances_and_admittances_become_s(void **state)
{
    static const char *const forms[] = {
        "# Z RI\n1 1 0 1 0 1 0 1 0\n", "# Y RI\n1 1 0 -1 0 -1 0 1 0\n",
        "[Version] 2.0\n# Z RI\n[Number of Ports] 2\n[Matrix Format] Lower\n1 50 0 50 0 50 0\n",
        "[Version] 2.1\n# Y RI\n[Number of Ports] 2\n[Matrix Format] Upper\n1 .02 0 -.02 0 .02 0"};
    for (size_t i = 0; i < BL_COUNT(forms); i++) {
        struct bl_touchstone file = load("a.s2p", forms[i]);
        assert_s(&file, 2, 1, 2.0 / 3);
        assert_s(&file, 1, 1, i % 2 ? 1.0 / 3 : -1.0 / 3);
        bl_touchstone_free(&file);
    }
}

static void mixed_mode_becomes_single_ended(void **state)
{
    struct bl_touchstone file =
        load("a.ts", V2 "[Number of Ports] 4\n[Mixed-Mode Order] D1,3 D2,4\n C1,3 c2,4\n"
                        "[Matrix Format] Lower\n[Network Data]\n"
                        "1 0 0\n.8 0 0 0\n0 0 0 0 0 0\n0 0 0 0 .4 0 0 0\n");
    assert_s(&file, 2, 1, 0.6);
    assert_s(&file, 4, 1, -0.2);
    assert_int_equal(file.pair_count, 2);
    assert_int_equal(file.pairs[1][1], 4);
    bl_touchstone_free(&file);
}

static void comments_give_the_impedances_of_data_that_was_not_renormalised(void **state)
{
#define ROW "1 0 0 0.8 0 0.8 0 0 0\n"
    static const struct {
        const char *text;
        double ohms[2];
    } cases[] = {
        {"# S MA\n" ROW "! Gamma ! 1 2 1 2\n! 3 4\n! Port Impedance 85 0 42.5 0\n", {85, 42.5}},
        {"# S MA\n" ROW "! Port Impedance85 0\n!   75 0\n", {85, 75}},
        {"# S MA\n" ROW "! Port Impedance85 0 0 0\n! 0 0 75 0\n", {85, 75}},
        {"!Data is not renormalized\n# S MA R\n" ROW "! Port Impedance 85 0 75 0\n", {85, 75}},
        {"# S MA R 60\n" ROW "! Port Impedance 85 0 75 0\n", {60, 60}},
        {"# S MA\n" ROW "! Port impedance was checked on 2 May\n", {50, 50}},
    };
#undef ROW
    for (size_t i = 0; i < BL_COUNT(cases); i++) {
        struct bl_touchstone file = load("a.s2p", cases[i].text);
        assert_true(file.ohms[0] == cases[i].ohms[0] && file.ohms[1] == cases[i].ohms[1]);
        assert_s(&file, 2, 1, 0.8);
        bl_touchstone_free(&file);
    }
}

static void impedances_that_vary_are_moved_to_one_reference(void **state)
{
    /* 50 ohm in series, seen between 100 and 50 ohm. Between 50 and 50 it passes two thirds. */
    struct bl_touchstone file = load("a.s2p", "# S RI\n1 0 0 0.707107 0 0.707107 0 0.5 0\n"
                                              "! Port Impedance 100 0 50 0\n"
                                              "2 0 0 1 0 1 0 0 0\n! Port Impedance 50 0 50 0\n");
    assert_s(&file, 1, 1, 1.0 / 3);
    assert_s(&file, 2, 1, 2.0 / 3);
    assert_s(&file, 2, 2, 1.0 / 3);
    bl_touchstone_free(&file);
    /* A matched load of 50 + 50i ohm reflects 50i / (100 + 50i) at 50 ohm. */
    file = load("a.s1p", "# S RI\n1 0 0\n! Port Impedance 50 50\n");
    assert_s(&file, 1, 1, 0.2 + 0.4 * I);
    bl_touchstone_free(&file);
}

static void each_fault_gets_its_line_and_cause(void **state)
{
#define ROW " 0 0 1 0 1 0 0 0\n"
    static const char *const faults[][2] = {
        {"", ":1: the file ends without any network data"},
        {"! note\n1" ROW, ":2: this is not Touchstone data"},
        {"# GHz S XY\n", ":1: 'XY' does not belong"},
        {"# GHz MHz\n", ":1: 'MHz' does not belong"},
        {"# H\n", ":1: 'H' does not belong"},
        {"# R\n", ":1: a reference impedance"},
        {"# R -50\n", ":1: a reference impedance"},
        {"#\n1" ROW "2 0 0 1 0 1 0 0\n3" ROW, ":3: a frequency of a 2-port needs 9 numbers, but "
                                              "this one has 8"},
        {"#\n1" ROW "2 0" ROW, ":3: a frequency of a 2-port needs 9 numbers, but this one has 10"},
        {"#\n1" ROW "2 0 0 1 0", ":3: the data ends after 5 of"},
        {"#\n2" ROW "1" ROW, ":3: frequencies must rise"},
        {"#\n2" ROW "1 1 1 1 1\n3" ROW, ":4: a row of noise data"},
        {"#\n-1" ROW, ":2: a frequency of -1e+09 Hz"},
        {"#\nnan" ROW, ":2: 'nan' is not a number"},
        {"#\n1e999" ROW, ":2: '1e999' is not a number"},
        {"#\n1,5" ROW, ":2: '1,5' is not a number; write decimal points"},
        {"#\n1 -3 0 1 0 1 0 0 0\n", ":2: a magnitude of -3 is negative"},
        {"# DB\n1 9000 0 1 0 1 0 0 0\n", ":2: the value '9000 0' is out of range"},
        {"# Z RI\n1 -1 0 0 0 0 0 -1 0\n", ":2: this Z matrix has no S-parameters"},
        {"[Version] 3.0\n", ":1: [Version] must be"},
        {"[Number of Ports] 2\n", ":1: [Number of Ports] needs '[Version] 2.0'"},
        {V2 "[Number of Port] 2\n", ":3: unknown keyword [Number of Port]; did you mean [Number "
                                    "of Ports]?"},
        {V2 "[Number of Ports] 33\n", ":3: 33 ports is over the limit of 32"},
        {V2 "[Number of Frequencies] 2000000\n", ":3: 2000000 frequencies is over the limit"},
        {V2 "[Number of Ports] 2\n[Network Data]\n", ":4: S21 and S12 cannot be told apart"},
        {V2 "[Number of Ports] 2\n[Reference] 50\n[End]\n", ":5: the list before [End]"},
        {V2 "[Number of Ports] 2\n[Mixed-Mode Order] D1,3\n", ":4: 'D1,3' is not one of 2 modes"},
        {V2 "[Number of Ports] 2\n[Mixed-Mode Order] D1,2 S1\n", ":4: 'S1' uses a port"},
        {V2 "[Number of Ports] 1\n[Number of Frequencies] 2\n1 0 0\n", "is 2, but the data has 1"},
        {V2 "[Number of Ports] 1\n1 0 0\n[Reference] 75\n", ":5: [Reference] must come before"},
    };
    for (size_t i = 0; i < BL_COUNT(faults); i++) {
        struct bl_touchstone file;
        struct bl_error error = {BL_OK};
        const char *path = scratch_file("bad.s2p", faults[i][0], strlen(faults[i][0]));
        assert_false(bl_touchstone_read(path, &file, &error));
        assert_int_equal(error.status, BL_BAD_INPUT);
        assert_contains(error.message, faults[i][1]);
    }
}

static void damaged_files_load_or_name_a_line(void **state)
{
    static const char good[] =
        V2 "[Number of Ports] 2\n[Reference] 50 75\n[Mixed-Mode Order] D1,2 C1,2\n"
           "[Matrix Format] Lower\n[Network Data]\n1 .1 0\n.2 0 .3 0\n2 .1 0 .2 0 .3 0\n[End]\n";
    struct bl_random random = {7};
    for (size_t round = 0; round < 1000; round++) {
        char text[sizeof good];
        memcpy(text, good, sizeof good);
        for (size_t i = 0; i <= round % 3; i++)
            text[bl_random_below(&random, sizeof good - 1)] =
                good[bl_random_below(&random, sizeof good - 1)];
        struct bl_touchstone file;
        struct bl_error error = {BL_OK};
        if (bl_touchstone_read(scratch_file("a.ts", text, sizeof good - 1), &file, &error))
            bl_touchstone_free(&file);
        else
            assert_in_range(strstr(error.message, "a.ts:")[5], '1', '9');
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_two_port_in_every_spelling),
        cmocka_unit_test(larger_matrices_run_by_row_and_triangles_mirror),
        cmocka_unit_test(impedances_and_admittances_become_s),
        cmocka_unit_test(mixed_mode_becomes_single_ended),
        cmocka_unit_test(comments_give_the_impedances_of_data_that_was_not_renormalised),
        cmocka_unit_test(impedances_that_vary_are_moved_to_one_reference),
        cmocka_unit_test(each_fault_gets_its_line_and_cause),
        cmocka_unit_test(damaged_files_load_or_name_a_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
