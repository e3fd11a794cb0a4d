import json
import re
import unittest
import xml.etree.ElementTree as ET

from harness import H4, PROJECT, CommandTest

LEVELS = json.loads((PROJECT / "tests/data/levels.json").read_text())


def true_weight(case, energy):
    return sum(weight for level, weight in LEVELS[case]["levels"] if level <= energy)


class Screen(CommandTest):
    def screen(self, *arguments):
        return json.loads(self.jade("screen", *arguments, "--json").stdout)["states"]

    def test_the_clusters_published_weight_is_allowed_and_the_plot_shows_where_it_lies(self):
        moments = PROJECT / "examples/fe2s2.json"
        (state,) = self.screen(moments, "--below", -116.6056091, "--plot", "cluster.svg")
        self.assertLess(state["lower"], 0.558692)
        self.assertTrue(0.558692 < state["upper"] < 0.64, state)
        # The interval reaches up to -100.6, but all but a thousandth of the weight is below -113.
        texts = ET.parse(self.folder / "cluster.svg").getroot().itertext()
        ticks = [float(text[1:]) for text in texts if text.startswith("\N{MINUS SIGN}")]
        self.assertEqual((max(ticks), min(ticks)), (116.5, 113.5))

    def test_h4_at_order_40(self):
        (state,) = self.screen(H4, "--below", -1.886, "-n", 40)
        self.assertAlmostEqual(state["lower"], 0.330275, delta=2e-6)
        self.assertAlmostEqual(state["upper"], 0.330275, delta=2e-6)
        self.assertTrue(state["lower"] <= true_weight("h4_chain", -1.886) <= state["upper"])
        self.assertEqual(
            (state["state"], state["verdict"], state["statistical"]), ("hf", "worth running", False)
        )
        self.assertAlmostEqual(state["repetitions"][1], 1 / 0.330275, 4)

    def test_the_manuals_example_prints_what_it_shows(self):
        (self.folder / "examples").symlink_to(PROJECT / "examples")
        command, shown = re.search(
            r"```console\n\$ jade (.*?)\n(.*?)```", (PROJECT / "docs/screening.md").read_text(), re.S
        ).groups()
        self.assertEqual(self.jade(*command.split()).stdout, shown)
        below = command.split("--below ")[1].split()[0]
        (cisd,) = self.screen("examples/h8.fcidump", "-s", "examples/h8_cisd.npy", "--below", below)
        self.assertTrue(cisd["lower"] <= true_weight("h8_cisd", float(below)) <= cisd["upper"])

    def test_files_are_ranked_and_plotted_under_any_name(self):
        odd = 'a<b>&"c.json'
        self.jade("moments", H4, "-s", "det:0022", "-o", odd)
        self.jade("moments", H4, "-o", "hf.json")
        states = self.screen(odd, "hf.json", "--below", -1.886, "--min-weight", 0.3, "--plot", "both.svg")
        self.assertEqual(
            [(s["state"], s["verdict"]) for s in states],
            [("hf.json", "worth running"), (odd, "not worth running")],
        )
        self.assertIn(odd, "".join(ET.parse(self.folder / "both.svg").getroot().itertext()))
        self.assertEqual(self.screen("hf.json", "--below", 500)[0]["lower"], 1)
        self.assertEqual(self.screen("hf.json", "--below", -500)[0]["repetitions"], [None, None])

    def test_the_order_stops_at_its_limit(self):
        job = ["ising:10", "-s", "random", "--below", 0.01, "--min-weight", 0.5]
        job[-1] = self.screen(*job, "-n", 90)[0]["estimate"]
        done = self.jade("screen", *job, "--max-order", 90)
        self.assertRegex(done.stdout, r" 90 +undecided")
        self.assertIn("--max-order", done.stderr)

    def test_a_trace_is_statistical(self):
        done = self.jade("screen", "heisenberg:8", "-s", "trace", "--below", -1, "-n", 30)
        self.assertIn("(statistical)", done.stdout)
        self.assert_refused(
            1, "--vectors 2", "screen", "heisenberg:8", "-s", "trace", "--below", -1, "--vectors", 1
        )

    def test_wrong_calls_and_impossible_moments(self):
        self.write(
            "m.json", '{"format": "jade-moments", "version": 1, "interval": [-1, 1], "moments": [1, 0.9, 0]}'
        )
        self.assert_refused(1, "m.json: no distribution", "screen", "m.json", "--below", 0, "--plot", "p.svg")
        self.assert_refused(2, "--below", "screen", H4)
        self.assert_refused(2, "--state", "screen", "m.json", "--below", 0, "--state", "hf")
        self.assert_refused(2, "stops at order 2", "screen", "m.json", "--below", 0, "-n", 3)
        self.assert_refused(2, "--min-weight", "screen", H4, "--below", 0, "--min-weight", 10)

    def test_run_lists_the_lowest_levels(self):
        rows = re.findall(r"(\S+) +\+- (\S+) hartree +weight (\S+) +\+- (\S+)", self.jade("run", H4).stdout)
        self.assertEqual(len(rows), 5)
        for row, (energy, weight) in zip(rows, LEVELS["h4_chain"]["levels"], strict=False):
            self.assertAlmostEqual(float(row[0]), energy, delta=float(row[1]))
            self.assertAlmostEqual(float(row[2]), weight, delta=float(row[3]))
        self.assertIn("guaranteed bounds", (self.folder / "jade-out/density.svg").read_text())

    def test_run_picks_the_order_for_a_width(self):
        done = self.jade("run", H4, "--broaden", "gaussian:0.01")
        self.assertGreater(
            int(re.search(r"orders 0 to (\d+) as the width needs", done.stdout)[1]), 6 * 0.76 / 0.01
        )
        self.assertEqual(done.stderr, "")
        self.assertIn("order", self.jade("run", H4, "--broaden", "gaussian:0.01", "-n", 50).stderr)

    def test_states_in_one_sector_share_the_search_for_the_interval(self):
        states = ["-s", "bits:01010101", "-s", "bits:00001111", "-s", "bits:00000111"]
        done = self.jade(
            "screen", "heisenberg:8", *states, "--below", -3, "--json", "--recurrence", "chebyshev"
        )
        searched = {row["state"]: row["interval_products"] > 0 for row in json.loads(done.stdout)["states"]}
        self.assertEqual(searched, {"bits:01010101": True, "bits:00001111": False, "bits:00000111": True})

    def test_the_cheaper_recurrence_is_taken_unless_one_is_named_or_saved(self):
        def taken(*job):
            return {state["recurrence"] for state in self.screen(*job, "--below", -3)}

        ring = ["ising:8,hz=0.3", "-s", "neel"]
        self.assertEqual(taken(*ring), {"lanczos"})
        for more in ["-n", 200], ["--interval", -20, 20], ["-s", "plus"], ["--recurrence", "chebyshev"]:
            self.assertEqual(taken(*ring, *more), {"chebyshev"}, more)
        self.assertEqual(taken("anderson:5x5", "-s", "trace", "-n", 30), {"chebyshev"})
        self.assertEqual(taken(PROJECT / "examples/h8.fcidump", "-n", 200), {"lanczos"})

        (self.folder / "old").write_bytes(
            (PROJECT / "tests/data/checkpoints_version1/determinants").read_bytes()
        )
        self.assertEqual((taken(H4), taken(H4, "--checkpoint", "old")), ({"lanczos"}, {"chebyshev"}))

    def test_a_rising_order_goes_on_under_lanczos(self):
        job = ["ising:10,hz=0.3", "-s", "random", "--below", 0.01, "--recurrence", "lanczos"]
        (fixed,) = self.screen(*job, "-n", 144)
        (risen,) = self.screen(*job, "--min-weight", fixed["estimate"], "--max-order", 144)
        self.assertEqual(
            (risen["lower"], risen["upper"], risen["products"]), (fixed["lower"], fixed["upper"], 73)
        )

    def test_run_under_lanczos_calls_its_interval_a_guess_and_picks_the_order_for_a_width(self):
        done = self.jade("run", "ising:8,hz=0.3", "--recurrence", "lanczos", "--broaden", "gaussian:0.2")
        self.assertRegex(done.stdout, r"Interval .* a guess")
        self.assertEqual(done.stderr, "")
        saved = json.loads((self.folder / "jade-out/moments.json").read_text())
        self.assertEqual((saved["recurrence"], saved["interval_is_guess"]), ("lanczos", True))
        self.assertEqual(saved["products"], (len(saved["moments"]) - 1) // 2 + 1)


if __name__ == "__main__":
    unittest.main()
