"""What the HTML report says. test_browser.py checks how it looks."""

import re

from films import ffmpeg, y4m
from harness import ROOT, Case, main
from pages import pictures, section, text_of

VIDEO = """
    bitlane: 1
    params: {format: 720p60, fault: {at: monitor.in, flip: 0}, before: 21ms, last: {wait: 0s}}
    parts:
      camera:  {type: sdi-source, format: $format}
      monitor: {type: sdi-sink}
    wires: [{from: camera.out, to: monitor.in}]
    script:
      - wait: $before
      - fault: $fault
      - wait: 14ms
      - $last
    """


class Report(Case):
    def page(self, board, *flags, status=0):
        self.report = self.run_board(board, "--html", "report.html", *flags, status=status)
        return (self.dir / "report.html").read_text()


class Pictures(Report):
    def test_a_clean_frame_is_the_frame_that_was_sent_and_has_the_colours_of_bars(self):
        for name, size in ("720p60", (640, 360)), ("625i", (720, 576)):
            shown = pictures(self.page(VIDEO, "--set", f"format={name}", "--set", "before=30ms"))
            caption, rows = shown["monitor"]
            self.assertIn("received", caption)
            self.assertEqual((len(rows[0]) // 3, len(rows)), size)
            self.assertTrue(rows == shown["camera"][1])
            bars = [(255, 255, 255), (191, 191, 0), (0, 191, 191), (0, 191, 0), (191, 0, 191),
                    (191, 0, 0), (0, 0, 191), (0, 0, 0)]
            for index, colour in enumerate(bars):
                at = 3 * ((2 * index + 1) * size[0] // 16)
                for seen, wanted in zip(rows[100][at:at + 3], colour):
                    self.assertAlmostEqual(seen, wanted, delta=4)

    def test_one_wrong_bit_shows_on_an_even_line_and_on_an_odd_one(self):
        rows = []
        for before in "21.012ms", "21.034ms":
            page = self.page(VIDEO, "--set", f"before={before}",
                             "--set", "fault={at: monitor.in, flip: 1}")
            shown = pictures(page)
            self.assertRegex(shown["monitor"][0], "damaged.*wrong CRC on 1 of 720 lines")
            wrong = [i for i, row in enumerate(shown["monitor"][1]) if row != shown["camera"][1][i]]
            line = int(re.search(r"line (\d+):", self.report["notes"][0]["text"])[1])
            self.assertEqual(wrong, [(line - 26) // 2])
            self.assertIn(f"d='M0 {wrong[0]}h1'", page)
            rows.append(line % 2)
        self.assertCountEqual(rows, [0, 1])

    def test_a_damaged_frame_has_the_time_of_its_damage(self):
        for fault in "flip: 1", "cut: true":
            page = self.page(VIDEO, "--set", f"fault={{at: monitor.in, {fault}}}")
            time = float(re.search(r"damaged at ([\d.]+) ms", pictures(page)["monitor"][0])[1])
            self.assertTrue(21 <= time < 21.2, time)

    def test_a_grey_picture_is_shown_as_it_was_sent(self):
        shown = pictures(self.page(ROOT / "examples" / "lvds-camera.yaml"))
        self.assertTrue(shown["camera"][1] == shown["far_display"][1])

    def test_clear_forgets_the_damage(self):
        page = self.page(VIDEO, "--set", "fault={at: monitor.in, ber: 1e-4, for: 1ms}",
                         "--set", "last={clear: monitor}", "--for", "52ms")
        self.assertIn("received", pictures(page)["monitor"][0])

    def test_a_cut_shows_the_rows_that_never_came(self):
        caption, rows = pictures(
            self.page(VIDEO, "--set", "fault={at: monitor.in, cut: true}"))["monitor"]
        self.assertIn("damaged", caption)
        self.assertEqual((rows[0][0], set(rows[-1])), (255, {0x50}))

    def test_a_dead_link_has_no_picture(self):
        page = self.page(VIDEO, "--set", "before=0s", "--set", "fault={at: monitor.in, cut: true}")
        self.assertEqual(pictures(page)["monitor"], ("nothing", None))

    def test_a_parallel_display_shows_its_damaged_frame(self):
        board = """
            bitlane: 1
            params: {flip: 0}
            parts:
              clock:   {type: clock, rate: 50MHz}
              camera:  {type: picture-source}
              display: {type: picture-sink, compare: camera}
            wires:
              - {from: clock.out, to: [camera.clk, display.clk]}
              - {each: {pin: [data, de, vsync]}, from: camera.$(pin), to: display.$(pin)}
            script: [wait: 4.3ms, fault: {at: display.data, flip: $flip}, wait: 3ms]
            """
        for flips, verdict in (0, "received"), (50, "damaged"):
            shown = pictures(self.page(board, "--set", f"flip={flips}"))
            self.assertIn(verdict, shown["display"][0])
            self.assertEqual(shown["display"][1] == shown["camera"][1], flips == 0)
            self.assertEqual(self.report["parts"]["display"]["mismatches"], flips)
        self.assertRegex(shown["display"][0], r"damaged at 4\.30\d* ms")

    def test_a_film_is_shown_at_the_frame_that_the_sink_shows(self):
        flat = [bytes([64 + 32 * i, 1]) * 720 * 576 + b"\0\2" * 720 * 576 for i in range(3)]
        (self.dir / "film.y4m").write_bytes(y4m(720, 576, flat))
        board = VIDEO.replace("format: $format", "file: film.y4m, repeat: true")
        for before, cut, number in ("45ms", "true", 2), ("115ms", "false", 3):
            shown = pictures(self.page(board, "--set", f"before={before}", "--for", "130ms",
                                       "--set", f"fault={{at: monitor.in, cut: {cut}}}"))
            self.assertIn(f"Frame {number} of the film", shown["camera"][0])
            self.assertTrue(shown["monitor"][1][2] == shown["camera"][1][2])

    def test_so_is_a_film_that_ffmpeg_reads(self):
        ffmpeg(self, "-f", "lavfi", "-i", "testsrc=size=64x48", "-frames:v", "9", "film.mkv")
        shown = pictures(self.page("""
            bitlane: 1
            parts:
              clock:   {type: clock, rate: 50MHz}
              camera:  {type: picture-source, file: film.mkv}
              display: {type: picture-sink}
            wires:
              - {from: clock.out, to: [camera.clk, display.clk]}
              - {each: {pin: [data, de, vsync]}, from: camera.$(pin), to: display.$(pin)}
            script: [wait: 450us]
            """))
        self.assertIn("Frame 4 of the film", shown["camera"][0])
        self.assertTrue(shown["display"][1] == shown["camera"][1])


class Contents(Report):
    def test_the_page_changes_no_result(self):
        board = ROOT / "examples" / "lvds-camera.yaml"
        plain = self.run_board(board)
        self.page(board)
        self.assertEqual(dict(self.report, wall_s=0), dict(plain, wall_s=0))

    def test_faults_locks_and_host_writes_are_on_the_timeline_and_the_diagram(self):
        page = self.page(ROOT / "examples" / "prbs-crosspoint.yaml", "--seed", "7")
        self.assertIn("--seed 7", page)
        for wanted in "write 0x", "SDO20 takes SDI0", "second locked", "flip fault at second.in":
            self.assertIn(wanted, text_of(section(page, "Timeline")))
        self.assertEqual(re.findall("faulted'><title>(.*)", page), ["xpt.SDO20 to second.in"])
        self.assertRegex(text_of(section(page, "Counters")), "second bit-sink .* errors 3")

    def test_the_full_router_is_folded(self):
        page = self.page(ROOT / "examples" / "full-router.yaml", "--set", "length=2us",
                         "--set", "rate=100Mb/s")
        self.assertLess(len(page), 1e6)
        self.assertEqual(page.count("class='block"), 6)
        for label in "sink0…287 288 × bit-sink", "SDI0…143", "×288":
            self.assertIn(label, text_of(section(page, "Board")))
        self.assertIn("<th>sink287", page)

    def test_parts_with_unlike_names_fold_by_type_and_lists_have_a_bound(self):
        letters = "[a, b, c, d, e, f, g, h, i, j, k, l]"
        page = self.page(f"""
            bitlane: 1
            parts:
              c$(x)$(y): {{each: {{x: {letters}, y: {letters}}}, type: clock, rate: 1MHz}}
            script: [{{each: {{i: 1..1200}}, expect: caa.out == 1}}]
            """, status=1)
        self.assertIn("144 × clock", page)
        self.assertIn("Left out: 200 more expectations", page)

    def test_equal_eyes_are_drawn_once_and_the_worst_is_first(self):
        eyes = section(self.page("""
            bitlane: 1
            parts:
              source: {type: bit-source, rate: 2.97Gb/s}
              sink$(i): {each: {i: 0..3}, type: bit-sink}
            wires:
              - {each: {i: 0..2}, from: source.out, to: sink$(i).in, channel: {fr4: 5in}}
              - {from: source.out, to: sink3.in, channel: {fr4: 40in}}
            script: [wait: 1us]
            """), "Eyes")
        self.assertEqual([text_of(name) for name in re.findall("<h3>(.*?)</h3>", eyes)],
                         ["sink3.in", "sink0.in and 2 alike"])
        self.assertIn("%.1e" % self.report["channels"]["sink3.in"]["ber"], eyes)

    def test_counters_say_when_they_were_cleared_and_clocks_give_their_ppm(self):
        page = self.page(ROOT / "examples" / "lvds-camera.yaml")
        counters = text_of(section(page, "Counters"))
        self.assertRegex(counters, r"near_display picture-sink Since the clear at 6\.56\d* ms")
        self.assertEqual(counters.count("Since the clear"), 2)
        self.assertIn("66MHz -100 ppm", text_of(section(page, "Board")))

    def test_advice_names_only_a_parameter_that_sets_the_value(self):
        board = (ROOT / "examples" / "sdi-router.yaml").read_text()
        flags = "--set", "trace=52in", "--set", "length=1ms"
        renamed = board.replace("eq: 0}", "eq: 0, boost: 0}").replace("$eq", "$boost")
        page = self.page(renamed, *flags, status=1)
        self.assertIn("--set boost=3", page)
        self.assertRegex(text_of(section(page, "Counters")), r"junction_c 25\.\d °C")
        self.assertNotIn("=3</code>", self.page(board.replace("$eq", "0"), *flags, status=1))

    def test_a_failed_check_is_not_set_beside_no_errors(self):
        page = self.page("""
            bitlane: 2
            parts: {ref: {type: clock, rate: 1MHz}}
            script: [expect: ref.out > 1]
            """, status=1)
        top = text_of(page[page.index("<header"):page.index("<nav>")])
        self.assertRegex(top, "Expectations failed 1 of 1 .* ref.out > 1")
        self.assertNotIn("Errors", top)

    def test_notes_say_where_they_stop(self):
        flags = "--set", "fault={at: monitor.in, ber: 1e-4, for: 2ms}"
        self.assertRegex(text_of(self.page(VIDEO, *flags)),
                         r"Left out: any notes of monitor after 21\.\d+ ms")
        said = self.bitlane("run", self.write("board.yaml", VIDEO), *flags).stdout
        self.assertIn("monitor reached the limit of 20 notes", said)
        self.assertNotIn("lists them all", said)

    def test_a_bad_path_is_refused_before_the_run(self):
        board = self.write("board.yaml", VIDEO)
        self.refused("run", board, "--html", "board.yaml", saying="--html: .*board.yaml")
        self.refused("run", board, "--html", "absent/report.html", saying="absent/report.html")
        self.refused("run", board, "--html", "a", "--junit", "a", saying="--html")
        self.assertEqual([path.name for path in self.dir.iterdir()], ["board.yaml"])


class Bundles(Report):
    def board(self, wires, fault=""):
        return section(self.page(f"""
            bitlane: 1
            parts:
              source$(i): {{each: {{i: 0..19}}, type: bit-source, rate: 100Mb/s}}
              sink$(i): {{each: {{i: 0..19}}, type: bit-sink}}
            wires: [{", ".join(f"{{from: source{a}.out, to: sink{b}.in}}" for a, b in wires)}]
            script: [wait: 1us, {fault}]
            """), "Board")

    def drawn(self, board):
        return re.findall("<g class='wire serial([^']*)'><title>([^<\n]*)", board)

    def test_swapped_wires_are_drawn_apart_and_the_rest_are_listed(self):
        board = self.board((i, {4: 5, 5: 4}.get(i, i)) for i in range(20))
        self.assertEqual([name for _, name in self.drawn(board)],
                         ["source0.out to sink0.in, and 17 more", "source4.out to sink5.in",
                          "source5.out to sink4.in"])
        self.assertIn("<li>source19.out to sink19.in", board)

    def test_wires_in_no_order_stay_one_bundle(self):
        board = self.board((i, 19 - i) for i in range(20))
        self.assertEqual(len(self.drawn(board)), 1)
        self.assertIn("<li>source3.out to sink16.in", board)

    def test_only_the_faulty_wire_is_drawn_as_cut(self):
        board = self.board(((i, i) for i in range(20)), "fault: {at: sink7.in, cut: true}")
        self.assertEqual(self.drawn(board), [("", "source0.out to sink0.in, and 18 more"),
                                             (" faulted", "source7.out to sink7.in")])


class Timeline(Report):
    def rows(self, script):
        self.html = self.page(f"""
            bitlane: 1
            parts:
              xtal: {{type: clock, rate: 27MHz}}
              xpt: {{type: gx3190, pins: {{HOST_SP: high, P_CS: low}}}}
            wires: [{{from: xtal.out, to: xpt.REF_CLK_IN}}]
            script: [xpt.start: {{}}, {script}]
            """)
        return [text_of(row) for row in re.findall("<li.*", section(self.html, "Timeline"))]

    def test_a_switch_names_its_write_and_follows_it(self):
        rows = self.rows("xpt.route: {input: 0, output: 1}")
        self.assertRegex(rows[-2], "write 0x201 .* causes 1 switch$")
        self.assertRegex(rows[-1], "SDO1 takes SDI0, by the write to 0x201")

    def test_a_switch_names_its_strobe(self):
        stage = "xpt.stage: {input: 1, output: [0, 1], strobe: 1}, "
        rows = self.rows(stage + "xpt.strobe: {strobe: 1}, wait: 5us")
        cause, = [row for row in rows if "causes" in row]
        self.assertRegex(cause, "write 0xA01 = 0x0002: SOFT_UPDATE_EN=2 causes 2 switches")
        self.assertRegex("\n".join(rows), r"SDO1 takes SDI1, 1\.79\d* us after .* strobe 1")
        rows = self.rows(stage + "set: {xpt.UPDATE_EN1: high}, wait: 5us")
        self.assertRegex(rows[-1], r"SDO1 takes SDI1, 1\.79\d* us after the strobe UPDATE_EN1 rose")

    def test_a_timed_fault_ends_if_the_run_lasts(self):
        fault = "fault: {at: xpt.SDI0, cut: true, for: 3us}, "
        self.assertIn("cut fault at xpt.SDI0 ends, 3 us after", self.rows(fault + "wait: 4us")[-1])
        self.assertTrue(self.rows(fault + "wait: 2us")[-1].endswith("cut fault at xpt.SDI0"))

    def test_a_write_is_listed_after_any_number_of_reads(self):
        rows = self.rows("{each: {i: 1..10100}, xpt.read: {addr: 0}}, "
                         "xpt.route: {input: 0, output: 1}")
        self.assertEqual([row for row in rows if "read 0x000 =" in row], [])
        self.assertIn("write 0x201", rows[-2])
        self.assertRegex(text_of(self.html), "which changed nothing.* any reads of xpt after")


if __name__ == "__main__":
    main()
