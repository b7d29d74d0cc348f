"""Random faults, pin changes and power cuts give one result, however a run is cut up."""

import random

import test_as116x as as116x
import test_fin24a as fin24a
from boards import merged, pulse
from harness import Case, main

SEEDS = 10


def random_time(rng):
    return rng.choice([f"{rng.randint(1, 40000)}ps", f"{rng.randint(1, 400)}ns",
                       f"{rng.randint(1, 5000)}ns"])


def random_fault(rng, lanes, clocks):
    lasting = {"cut": True, "stop": True, "invert": True}
    if rng.random() < 0.6:
        pin, kinds = rng.choice(lanes), {**lasting, "ber": 0.1, "flip": rng.randint(1, 60)}
    else:
        pin, kinds = rng.choice(clocks), {**lasting, "ppm": rng.choice([200, -9000, -80000])}
    kind, amount = rng.choice([*kinds.items(), ("slip", rng.randint(1, 30))])
    duration = {} if kind in ("flip", "slip") else {"for": random_time(rng)}
    return {"fault": {"at": pin, kind: amount, **duration}}


def random_steps(rng, levels, lanes, clocks, chips):
    steps = []
    for kind in rng.choices(["fault", "pin", "power"], [5, 4, 1], k=6):
        if kind == "fault":
            steps.append(random_fault(rng, lanes, clocks))
        elif kind == "pin":
            pin, level = rng.choice(list(levels.items()))
            steps += pulse(pin, random_time(rng), 1 - level, level)
        else:
            chip = rng.choice(chips)
            steps += [{"power": {chip: "off"}}, {"wait": random_time(rng)}, {"power": {chip: "on"}}]
        steps.append({"wait": random_time(rng)})
    return steps


def as116x_board(rng):
    levels = {"tx.DEN": 1, "tx.TCKRFN": 1, "tx.SYNC2": 0, "rx.PWDNN": 1, "rx.REN": 1,
              "rx.RCKRFN": 1}
    steps = random_steps(rng, {**levels, "tx.PWDNN": 1}, ["rx.RI", "tx.DO"],
                         ["tclk.out", "rclk.out", "tx.TCLK"], ["rx", "tx"])
    return as116x.Link().board(
        tx={"pins": None}, rx={"pins": None, "failsafe": rng.random() < 0.5},
        sink={"file": "got.hex"}, script=[{"set": levels}, *as116x.UP, *steps],
        **as116x.both_at(rng.choice(["66MHz", "65MHz/1.001", "41.3MHz"])))


def fin24a_board(rng):
    forward = rng.randint(0, 1)
    levels = {"a.DIRI": forward, "source.oe": forward, "back.oe": 1 - forward, "a.S1": 1,
              "a.S2": 1, "b.S1": 1}
    steps = random_steps(rng, levels, ["a.DS", "b.DS", "a.CKSO", "b.CKSI", "a.CKSI"],
                         ["ref.out", "a.CKREF", "a.STROBE", "slow.out"], ["a", "b"])
    return fin24a.Pair().board(**merged(
        fin24a.strobed_at(rng.choice(["30MHz", "26MHz", "15MHz"]), **fin24a.two_way([])),
        {"a": {"pins": None, "relock_cycles": 10}, "b": {"pins": {"S1": None, "S2": "low"}},
         "sink": {"file": "got.hex"}, "script": [{"set": levels}, {"wait": "35us"}, *steps]}))


class Random(Case):
    def test_one_result(self):
        for make_board in (as116x_board, fin24a_board):
            results = set()
            for seed in range(SEEDS):
                with self.subTest(make_board.__name__, seed=seed):
                    report = self.same_every_way(make_board(random.Random(seed)),
                                                 outputs=["got.hex"],
                                                 slices=["211ns" if seed else "edge"])
                    self.assertTrue(any(part.get("checked") for part in report["parts"].values()))
                    results.add(str(report["parts"]))
            self.assertEqual(len(results), SEEDS)


if __name__ == "__main__":
    main()
