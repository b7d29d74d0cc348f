"""Small boards around one GX3190, `xpt`. They rely on its power-on reset, to stay short."""

import json

from boards import clock, failures, flatten, wire
from harness import Case, finding_ids

START = {"xpt.start": {}}


def route(source, output, **more):
    return {"xpt.route": {"input": source, "output": output, **more}}


def stage(source, output, strobe, **more):
    return {"xpt.stage": {"input": source, "output": output, "strobe": strobe, **more}}


def write(address, value):
    return {"xpt.write": {"addr": address, "value": value}}


def read(address, expected):
    return {"xpt.read": {"addr": address, "expect": expected}}


def set_field(name, value, **index):
    return {"xpt.write": {"field": name, "value": value, **index}}


def field_is(name, expected, **index):
    return {"xpt.read": {"field": name, "expect": expected, **index}}


def pins(**levels):
    return {"set": {f"xpt.{pin}": level for pin, level in levels.items()}}


def source(pattern="prbs7", rate="2.97Gb/s", **more):
    return {"type": "bit-source", "rate": rate, "pattern": pattern, **more}


def sink(pattern="prbs7"):
    return {"type": "bit-sink", "pattern": pattern}


def board(*script, parts=None, wires=(), straps=None, xtal=clock("27MHz"), bitlane=1, **options):
    """Text with one step a line. `xtal=None` leaves REF_CLK_IN open."""
    straps = {"HOST_SP": "high"} if straps is None else straps
    parts = {"xpt": {"type": "gx3190", "pins": straps, **options}, **(parts or {})}
    if xtal:
        parts["xtal"] = xtal
        wires = [wire("xtal.out", "xpt.REF_CLK_IN"), *wires]
    steps = "".join(f"  - {json.dumps(step)}\n" for step in flatten(script))
    return (f"bitlane: {bitlane}\nparts: {json.dumps(parts)}\nwires: {json.dumps(wires)}\n"
            f"script:\n{steps}")


def link(*script, sent=source(), coupling="ac", **more):
    """Source `a` on SDI5, and sink `x` on SDO200."""
    return board(*script, parts={"a": sent, "x": sink(sent["pattern"])},
                 wires=[wire("a.out", "xpt.SDI5", coupling=coupling), wire("xpt.SDO200", "x.in")],
                 **more)


class CrosspointCase(Case):
    breaks_links = True

    def judge(self, report, findings=(), saying=""):
        """Every expectation held, and exactly these findings were raised."""
        self.assertEqual(failures(report), [])
        self.assertEqual(finding_ids(report), sorted(findings), report["findings"])
        self.assertIn(saying, " ".join(finding["message"] for finding in report["findings"]))
        return report

    def clean(self, text):
        return self.judge(self.run_board(text, status=None))

    def raises(self, finding, text, saying=""):
        return self.judge(self.run_board(text, status=None), [finding], saying)

    def alike(self, text, findings=(), slices=("37ns", "3us")):
        return self.judge(self.same_every_way(text, slices=slices), findings)
