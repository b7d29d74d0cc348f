"""Each chip's supply currents, in milliamperes. Figures are typed from the datasheets."""

import json

import crosspoint
from boards import clock, wait, wire
from crosspoint import START, pins, route, sink, source, stage
from harness import Case, main


class Currents(Case):
    def counters(self, part, *script, clocked=(), rate="125MHz"):
        wires = [wire("c.out", [f"x.{pin}" for pin in clocked])] if clocked else []
        text = json.dumps({"bitlane": 2, "parts": {"x": part, "c": clock(rate)}, "wires": wires,
                           "script": [*script, wait("1us")]})
        return self.run_board(text, status=None)["parts"]["x"]

    def draws(self, counters, **rails):
        for rail, (typical, worst) in rails.items():
            self.assertAlmostEqual(counters[f"{rail}_ma"], typical, delta=0.011, msg=rail)
            self.assertAlmostEqual(counters[f"{rail}_max_ma"], worst, delta=0.011, msg=rail)


class SmallChips(Currents):
    def test_hotlink(self):
        for part, more, one_driver, both in [
                ({"type": "cyv15g0403tb"}, {}, (610, 790), (640, 820)),
                ({"type": "cyv15g0404dxb"}, {"receive": True}, (900, 1270), (910, 1270)),
                ({"type": "cyv15g0404dxb", "grade": "industrial"}, {"receive": True},
                 (900, 1320), (910, 1320))]:
            for outputs, expected in ("primary", one_driver), ("both", both):
                start = {"x.start": {"channel": "all", "outputs": outputs, **more}}
                self.draws(self.counters(part, {"x.reset": {}}, start), vcc=expected)
        self.draws(self.counters(part, start, {"power": {"x": "off"}}), vcc=(0, 0))

    def test_as116x(self):
        for kind, pin, slow, fast, asleep in [("as1160", "TCLK", (35, 50), (70, 90), (0.4, 0.7)),
                                              ("as1161", "REFCLK", (45, 60), (100, 130), (.75, 1))]:
            for rate, verb, expected in [("20MHz", "start", slow), ("66MHz", "start", fast),
                                         ("66MHz", "stop", asleep)]:
                self.draws(self.counters({"type": kind}, {f"x.{verb}": {}}, clocked=[pin],
                                         rate=rate), vdd=expected)

    def test_the_fin24a_has_a_maximum_only_in_mode_0(self):
        def currents(mode):
            counters = self.counters({"type": "fin24a", "current_ma": 9,
                                      "pins": {"S1": mode, "S2": mode, "DIRI": 0}})
            return counters["vdd_ma"], counters.get("vdd_max_ma")
        self.assertEqual([currents(0), currents(1)], [(0.005, 0.005), (9, None)])


class Crosspoint(Currents):
    def after(self, *script, **more):
        text = crosspoint.board(START, *script, wait("1us"), **more)
        return self.run_board(text, status=None)["parts"]["xpt"]

    def loaded(self, coupling):
        """Every even output has a load."""
        return {"parts": {f"k{n}": sink() for n in range(0, 288, 2)},
                "wires": [wire(f"xpt.SDO{n}", f"k{n}.in", coupling=coupling)
                          for n in range(0, 288, 2)]}

    def test_the_small_supplies(self):
        self.draws(self.after(supplies={"VCC_25_VCO1": "0V"}), vcc_25_ref_clk=(20, 40),
                   vcc_vco_digital=(6, 10), vcc_25_vco0=(6, 10), vcc_25_vco1=(0, 0),
                   vcc_25_vco2=(6, 10), vdd_18=(260, 750), vdd_25=(20, 40), vddio_d=(70, 140),
                   vcc_out1=(0, 0))
        self.draws(self.after(supplies={"VDDIO_D": "1.8V"}), vddio_d=(50, 100))
        self.draws(self.after({"power": {"xpt": "off"}}), vdd_18=(0, 0))

    def test_everything_on(self):
        everything = [route(0, "0..289"), {"xpt.input": {"input": ["0..143", 288, 289]}}]
        self.assertAlmostEqual(self.after(*everything)["vcc_25_a_ma"], 12400, delta=0.011)
        emphasis = {"xpt.output": {"output": "0..289", "trace": "24in"}}
        self.draws(self.after(*everything, emphasis), vcc_25_a=(13400, 15800))

    def test_outputs_by_swing_and_coupling(self):
        for swing, volts, typical, worst in [("200mV", "1.2V", 310, 380),
                                             ("800mV", "2.5V", 1220, 1550),
                                             ("1200mV", "2.5V", 1630, 2130)]:
            supplies = {"VCC_OUT1": volts, "VCC_OUT2": volts}
            self.draws(self.after(route(0, "0..287", swing=swing), supplies=supplies,
                                  **self.loaded("dc")),
                       vcc_out1=(typical, worst), vcc_out2=(2 * typical, 2 * worst))
        self.draws(self.after(route(0, "0..287", swing="1200mV"), **self.loaded("ac")),
                   vcc_out1=(3260, 4260))

    def test_inputs_by_coupling_termination_and_swing(self):
        def one_of_73(coupling, swing="1200mV", termination=True):
            return self.after({"xpt.input": {"input": 5, "termination": termination}},
                              parts={"a": source(supply="2.5V", swing=swing)},
                              wires=[wire("a.out", "xpt.SDI5", coupling=coupling)])
        self.draws(one_of_73("dc"), vcc_in2=(850 / 73, 850 * 1.15 / 73), vcc_in1=(0, 0))
        self.draws(one_of_73("dc", "600mV"), vcc_in2=(425 / 73, 850 * 1.15 / 73))
        self.draws(one_of_73("dc", termination=False), vcc_in2=(0, 0))
        self.draws(one_of_73("ac"), vcc_in2=(-100 / 73, 0))

    def test_a_salvo_is_one_step_and_single_writes_are_many(self):
        """Section 5.2.2: 4.26 A on each bank, unless updates are spread out."""
        salvo = [stage(0, "0..287", 0, swing="1200mV"), {"xpt.strobe": {}}]
        at_once = self.same_every_way(crosspoint.board(START, salvo), slices=("3us",))
        self.assertEqual([at_once["parts"]["xpt"][f"vcc_out{bank}_{way}_ma"]
                          for bank in "12" for way in ("rise", "fall")], [4260, 0, 4260, 0])
        spread = self.after(route(0, "0..287", swing="1200mV"), pins(RESET=0))
        self.assertAlmostEqual(spread["vcc_out1_rise_ma"], 4260 / 144, delta=0.011)
        self.assertEqual((spread["vcc_out1_fall_ma"], spread["vcc_out1_ma"]), (4260, 0))
        self.assertEqual(self.after(salvo, {"clear": "xpt"})["vcc_out1_rise_ma"], 0)
        self.assertEqual(self.after(salvo, {"power": {"xpt": "off"}}, {"power": {"xpt": "on"}})
                         ["vcc_out1_rise_ma"], 4260)

    def test_a_salvo_that_swaps_outputs_is_no_step(self):
        swapped = self.after(route(0, [8, 10]), stage(0, [0, 2], 0),
                             {"xpt.stage": {"output": [8, 10], "off": True}}, {"clear": "xpt"},
                             {"xpt.strobe": {}})
        self.assertEqual([swapped[name] for name in ("switches", "vcc_out1_rise_ma",
                                                     "vcc_out1_fall_ma")], [4, 0, 0])


if __name__ == "__main__":
    main()
