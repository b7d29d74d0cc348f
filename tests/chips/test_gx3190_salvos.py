"""Salvos that are staged while strobes pulse: each strobe takes all of its own, or none."""

from boards import clock, expect, wait, wire
from crosspoint import START, CrosspointCase, board, field_is, pins, read, route, stage, write
from harness import main

PORTS = {"high": 1, "low": 0.08}  # HOST_SP, and how long its accesses take beside GSPI's
SALVO = [*range(1, 13), 20, 15, 287]
SPREAD_MAP = """
    extra STROBES 0xB00 288
      field UPDATE_SELECT 2:0
    """


def staged_before_a_pulse(lead_us, *steps, pulsed, port, **more):
    """`steps` begin about `lead_us` before the pins in `pulsed` rise, once, at 500 us.

    By then SDO0 is staged on strobe 0.
    """
    return board(wait("50us"), stage(288, 0, 0), wait(f"{450 - 10 * PORTS[port] - lead_us:.3f}us"),
                 *steps, wait("300us"), parts={"frame": clock("1kHz")},
                 wires=[wire("frame.out", [f"xpt.UPDATE_EN{n}" for n in pulsed])],
                 straps={"HOST_SP": port}, **more)


def leads(port, longest_us, step_us):
    return [step * step_us * PORTS[port] for step in range(round(longest_us / step_us))]


class Salvos(CrosspointCase):
    def switches(self, text):
        return self.clean(text)["parts"]["xpt"]["switches"]

    def test_staging_on_a_strobe_that_rests_never_costs_another_its_pulse(self):
        for port in PORTS:
            for lead in leads(port, 160, 8):
                with self.subTest(port=port, lead=lead):
                    self.assertEqual(1, self.switches(staged_before_a_pulse(
                        lead, stage(289, SALVO, 1), pulsed=[0], port=port)))

    def test_nor_does_staging_one_output_on_a_strobe_that_pulses(self):
        for port in PORTS:
            seen = {self.switches(staged_before_a_pulse(lead, stage(289, 1, 1), pulsed=[0, 1],
                                                        port=port))
                    for lead in leads(port, 24, 1.2)}
            self.assertEqual(seen, {1, 2})

    def test_a_pulse_takes_all_of_a_salvo_or_none(self):
        # SDO0's salvo is lost only while 15 words are written: under 17 us of GSPI's 120.
        for port in PORTS:
            seen = [self.switches(staged_before_a_pulse(lead, stage(289, SALVO, 1), pulsed=[0, 1],
                                                        port=port))
                    for lead in leads(port, 160, 5)]
            self.assertEqual(set(seen), {0, 1, 1 + len(SALVO)})
            self.assertLessEqual(seen.count(0), 4)
            self.assertGreaterEqual(seen.count(1), 20)

    def test_a_pulse_that_a_fault_makes_takes_no_half_either(self):
        self.clean(board(START, {"fault": {"at": "xpt.UPDATE_EN1", "cut": True, "for": "60us"}},
                         pins(UPDATE_EN1=1), stage(289, SALVO, 1), wait("5us"),
                         expect("xpt.UPDATE_EN1 == 1", "xpt.switches == 0")))

    def test_a_map_may_spread_a_route_over_two_registers(self):
        self.write("map.txt", SPREAD_MAP)

        def outcomes(outputs, pulsed):
            return {self.switches(staged_before_a_pulse(
                lead, stage(289, outputs, 1), pulsed=pulsed, port="high", registers="map.txt"))
                for lead in leads("high", 45, 1.5)}
        self.assertEqual(outcomes([1, 2], [1]), {0, 2})
        self.assertEqual(outcomes([1], [0]), {1})  # strobe 0, which SDO1 leaves, never takes it

    def test_every_output_gets_its_own_word_and_keeps_its_spare_bits(self):
        outputs = [5, 6, 7, 3, 287, 6]
        self.clean(board(
            START, write(6, 0xC400), stage([10, 11, 12, 13, 14, 15], outputs, 2, invert=True),
            read(3, [0x1200 | 13, 0x400, 0x1200 | 10, 0xD200 | 15, 0x1200 | 12, 0x400]),
            read(287, 0x1200 | 14), field_is("SOFTWARE_UPDATE_ENABLE", 0),
            write(0xA00, 1), stage(0, outputs, 2), field_is("SOFTWARE_UPDATE_ENABLE", 1),
            straps={"HOST_SP": "high", "UPDATE_EN2": "low"}))

    def test_a_pulse_that_is_shut_out_gets_a_note(self):
        report = self.alike(board(START, stage(288, [4, 9], 3), write(0xA00, 1),
                                  pins(UPDATE_EN=0b1100), wait("5us"), expect("xpt.switches == 0")))
        self.assertEqual(len(report["notes"]), 1)
        self.assertRegex(str(report["notes"]), "UPDATE_EN3 rose .* SDO4 waits")

    def test_the_output_pin_has_switched_after_the_switching_time(self):
        for picoseconds, option in [(1800000, {}), (900000, {"switch_time": "0.9us"})]:
            self.alike(board(
                START, route(5, 200), stage(5, 200, 0, invert=True), pins(SDI5=0), wait("1us"),
                pins(UPDATE_EN0=1), wait(f"{picoseconds - 1}ps"), expect("xpt.SDO200 == 0"),
                wait("1ps"), expect("xpt.SDO200 == 1"), parts={"x": {"type": "bit-sink"}},
                wires=[wire("xpt.SDO200", "x.in"), {"net": ["xpt.SDI5"], "pull": "down"}],
                **option))


if __name__ == "__main__":
    main()
