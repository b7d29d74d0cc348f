"""bitlane check as a schematic review, and nets by name in a board."""

import json

from harness import ROOT, Case, main
from netlists import link_card, router_card

EXAMPLES = ROOT / "examples/schematic"


def rewired(card, reference, **nets):
    value, pins = card.components[reference]
    card.components[reference] = (value, [(number, name, nets.get(name, net))
                                          for number, name, net in pins])
    return card


class Review(Case):
    def findings(self, board="card.yaml", status=None):
        report = json.loads(self.bitlane("check", board, "--json", status=status).stdout)
        return {(row["id"], row["part"]): row["message"] for row in report["findings"]}

    def review(self, card):
        text = card if isinstance(card, str) else card.kicad()
        self.bitlane("import", self.write("in", text), "-o", "card.yaml", "--map",
                     EXAMPLES / "router.map")
        return self.findings()

    def finds(self, card, finding, part, *words):
        found = self.review(card)
        self.assertEqual(list(found), [(finding, part)])
        for word in words:
            self.assertIn(word, found[finding, part])

    def test_sound_cards_have_no_findings(self):
        self.assertEqual(self.review(link_card()), {})
        self.assertEqual(self.review(router_card(2)), {})

    def test_the_example_has_one_mistake_of_each_kind(self):
        wanted = {("input-floating", "U1"): "TX_ENABLE", ("wrong-strap", "U1"): "+3V3",
                  ("pair-swapped", "U2"): "LINE_P", ("pair-broken", "U3"): "FLEX_CLK_P",
                  ("bus-contention", "U4"): "FAULT", ("wrong-coupling", "U5"): "HD_P",
                  ("logic-level", "U5"): "PIX_CLK"}
        found = self.review((EXAMPLES / "mistakes.net").read_text())
        self.assertEqual(set(found), set(wanted))
        for key, net in wanted.items():
            self.assertIn(net, found[key])
        self.findings(status=1)

    def test_floating_inputs(self):
        self.finds(link_card({"DEN": None, "SYNC2": "/SPARE"}), "input-floating", "U1", "U1.DEN",
                   "U1.SYNC2 (net SPARE)")
        self.write("test.yaml", "{bitlane: 2, include: [card.yaml], "
                                "script: [set: {SPARE: low, U1.DEN: high}]}")
        self.assertEqual(self.findings("test.yaml"), {})

    def test_straps(self):
        self.finds(link_card({"DEN": "GND"}), "wrong-strap", "U1", "U1.DEN (net GND)")
        self.finds(rewired(router_card(1), "U1", **{"~{P_CS}": "+2V5"}), "wrong-strap", "U1",
                   "U1.P_CS (net +2V5)")
        clocked = "net,ref,pin,value\nC,Y1,OUT,{}MHz\nC,U1,{}\n"
        hotlink = "REFCLKB+,CYV15G0403TB\nGND,U1,SPDSELB"
        fin24a = "CKREF,FIN24A\nC,U1,STROBE\nVCC,U1,DIRI\nVCC,U1,S1\nGND,U1,S2"
        self.finds(clocked.format(148.5, hotlink), "wrong-strap", "U1", "SPDSELB", "148.5 MHz")
        self.finds(clocked.format(10, fin24a), "wrong-strap", "U1", "mode 1", "10 MHz")
        self.assertEqual(self.review(clocked.format(27, hotlink)), {})
        self.assertEqual(self.review(clocked.format(5, fin24a)), {})

    def test_broken_pairs(self):
        self.finds(link_card({"DO-": None}), "pair-broken", "U1", "LINE_P", "U2.RI", "one leg")
        self.assertEqual(self.bitlane("run", "card.yaml", "--for", "1us", status=1).stdout.count(
            "pair-broken"), 1)
        card = router_card(1)
        card.components["R9"] = ("0R", card.components.pop("C3")[1])
        self.finds(card, "pair-broken", "U100", "capacitor in only one leg", "U1.SDI0")
        self.finds(link_card({"DO-": "/LINE_P"}, {"RI-": "/LINE_P"}), "pair-broken", "U1", "joined")

    def test_a_swap_at_a_connector_goes_by_the_names_of_the_nets(self):
        self.finds("net,ref,pin,value\nX_N,U1,SDI+,cable-driver\nX_P,U1,SDI-\nX_P,J1,1\nX_N,J1,2",
                   "pair-swapped", "U1", "X_P")
        self.run_board("""
            bitlane: 2
            include: [card.yaml]
            parts:
              source: {type: bit-source, rate: 270Mb/s, pattern: prbs7}
              sink: {type: bit-sink, pattern: prbs7}
            wires: [{from: source.out, to: X_P}, {from: U1.out, to: sink.in}]
            script: [wait: 10us, expect: sink.inverted == 1]
            """)

    def test_capacitors_between_lvds_chips(self):
        card = link_card({"DO+": "A_P", "DO-": "A_N"})
        card.pair("C", "100n", "A", "/LINE")
        self.finds(card, "wrong-coupling", "U2", "AC-coupled")

    def test_outputs_that_fight(self):
        self.finds(link_card(deserializer={"ROUT[1]": "/RX0"}), "bus-contention", "U2", "ROUT1",
                   "net RX0")
        self.finds(link_card(deserializer={"RCLK": "GND"}), "bus-contention", "U2", "rail")
        shared = link_card(deserializer={"ROUT[1]": "/RX0", "REN": "/TX0"})
        self.assertEqual(self.review(shared), {})

    def test_format_1_only_warns(self):
        board = "{bitlane: %d, parts: {x: {type: gx3190, pins: {HOST_SP: high, P_CS: high}}}}"
        for number, status in [(1, 0), (2, 1)]:
            self.assertEqual(list(self.findings(self.write("b.yaml", board % number), status)),
                             [("wrong-strap", "x")])

    def test_a_net_has_the_figures_of_its_channel(self):
        self.review(router_card(1))
        board = """
            bitlane: 2
            include: card.yaml
            parts: {src: {type: bit-source, rate: 2.97Gb/s}}
            wires: [{from: src.out, to: SDI_IN0, channel: {coax: 100m}}]
            script: [wait: 10us, expect: SDI_IN0.ber < 1e-12, expect: SDI_IN0.delay_s > 380ns]
            """
        self.assertEqual([row["ok"] for row in self.run_board(board, status=None)["expectations"]],
                         [True, True])
        self.refused("check", self.write("t.yaml", board.replace(".ber", ".bet")),
                     saying="did you mean 'ber'")

    def test_wrong_names_of_nets(self):
        self.review(router_card(1))
        for more, saying in [("script: [set: {XPT_RESE: low}]", "did you mean 'XPT_RESET'"),
                             ("script: [expect: GND == 0]", "is a rail"),
                             ("script: [expect: CD0 == 0]", "inverse of U100.carrier"),
                             ("nets: {TAKE: U1.TCK}", "duplicate net"),
                             ("nets: {A: TAKE}", "needs a pin"), ("nets: {A: {}}", "a net is")]:
            self.refused("check", self.write("t.yaml", f"bitlane: 2\ninclude: card.yaml\n{more}"),
                         saying="t.yaml:3: .*" + saying)


if __name__ == "__main__":
    main()
