"""The clock generator. 27 MHz times 11/4 is 74.25 MHz, and times 250/91 is that over 1.001."""

from boards import clock, expect, wait, wire
from harness import main
from neighbours import NeighbourCase, board, pulled_up, put

VIDEO = [{"multiply": 11, "divide": 4}, {"multiply": 250, "divide": 91}]


def generator(*script, ref="27MHz", parts=None, wires=(), **options):
    """The sink counts the output's cycles."""
    return board({"ref": clock(ref), "gen": {"type": "clock-generator", **options},
                  "source": {"type": "word-source"}, "sink": {"type": "word-sink"},
                  **(parts or {})},
                 [wire("ref.out", "gen.ref"), wire("gen.out", ["source.clk", "sink.clk"]),
                  wire("source.data", "sink.data"), *wires], *script)


def cycles(count, within):
    return [{"clear": "sink"}, wait(within), expect(f"sink.words == {count}")]


class Generator(NeighbourCase):
    def test_with_no_options_it_repeats_its_reference_after_a_millisecond(self):
        self.finds(generator(wait("999us"), expect("gen.locked == low", "sink.words == 0"),
                             wait("2us"), expect("gen.locked == high"), cycles(27000, "1ms")))

    def test_pins_choose_an_exact_ratio(self):
        self.finds(generator(wait("2ms"), cycles(742500, "10ms"), put(gen_sel=1), wait("1us"),
                             expect("gen.locked == low"), wait("2ms"), cycles(742500, "10.01ms"),
                             expect("gen.lock_losses == 1"), ratios=VIDEO))

    def test_registers_choose_a_ratio(self):
        device = {"type": "i2c-device", "width": 16,
                  "registers": [{"name": "N", "addr": 0}, {"name": "M", "addr": 1}],
                  "ports": [{"name": "N", "width": 16, "driven_by": "N"},
                            {"name": "M", "width": 16, "driven_by": "M"}]}
        wires = [wire("regs.N", "gen.multiply"), wire("regs.M", "gen.divide"),
                 *pulled_up("regs.SCL", "regs.SDA")]
        self.finds(generator({"regs.write": {"register": "N", "value": [125, 27]}}, wait("2ms"),
                             cycles(125000, "1ms"), parts={"regs": device}, wires=wires))

    def test_it_tracks_a_small_step_and_relocks_after_a_large_one(self):
        def stepped(ppm, losses):
            return generator(wait("2ms"), {"fault": {"at": "ref.out", "ppm": ppm}}, wait("2ms"),
                             cycles(2700000 + 27 * ppm // 10, "100ms"),
                             expect(f"gen.lock_losses == {losses}"))
        self.finds(stepped(100, 0))
        self.finds(stepped(1000, 1))

    def test_holdover(self):
        lost = [wait("2ms"), {"fault": {"at": "gen.ref", "stop": True, "for": "3ms"}}, wait("1us"),
                expect("gen.locked == low")]
        back = [wait("3.1ms"), expect("gen.locked == high")]
        self.finds(generator(lost, cycles(0, "1ms"), back))
        self.finds(generator(lost, cycles(27000, "1ms"), back, expect("sink.lock_losses == 0"),
                             holdover=True))

    def test_one_result_through_every_change(self):
        for holdover in (False, True):
            self.always_finds(generator(
                wait("3us"), put(gen_oe=0), wait("20ns"), cycles(0, "1us"), put(gen_oe=1),
                wait("1us"), put(gen_sel=1), wait("3us"),
                {"fault": {"at": "gen.ref", "stop": True, "for": "1us"}}, wait("4us"),
                {"fault": {"at": "ref.out", "ppm": 50}}, wait("2us"), expect("gen.locked == high"),
                ratios=VIDEO, lock_time="2us", holdover=holdover))

    def test_settings_that_cannot_lock(self):
        self.finds(generator(wait("2ms"), ref="800MHz"))
        self.fails(generator(wait("2ms"), ref="801MHz"), "refclk-out-of-range")
        self.fails(generator(wait("2ms"), ratios={"multiply": 56}), "would give 1.512 GHz")
        self.fails(generator(put(gen_sel=2), wait("2ms"), ratios=VIDEO), "reserved-setting")

    def test_link_down_names_it(self):
        self.fails(generator(wait("2ms"), put(gen_oe=0), wait("2ms")),
                   "gen has its output off, because gen.oe is low")

    def test_frame_pulses_are_no_reference(self):
        def pulsed(count):
            pulse = [put(pll_ref=1), wait("1ms"), put(pll_ref=0), wait("39ms")]
            return board({"pll": {"type": "clock-generator", "min_ref": "10Hz"}}, [],
                         wait("1us"), [pulse] * count, expect("pll.locked == low"))

        self.finds(pulsed(2))
        self.always_finds(pulsed(5), "refclk-out-of-range", slices=("edge", "3ms"))


if __name__ == "__main__":
    main()
