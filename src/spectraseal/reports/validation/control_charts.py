"""A control chart for each compound: its retention time, the test's statistic and its signal, run by run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median, stdev

from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.trials.kinds import Conditions, KnownRun, Reading, TrialsCounted
from spectraseal.methods.base import Plot, Series, Table
from spectraseal.methods.wording import count
from spectraseal.reports.findings.own_count import ABOUT_BOUNDS, HEADER, rows_of
from spectraseal.reports.pdf.typesetting import typeset

# These are the project's own choices. The lines are set by a compound's first good runs, so that a later drift shows.
_BASELINE = 20
_LEAST_BASELINE = 5  # runs, without which no standard deviation is drawn
_MOST_DRAWN = 200  # the newest runs of a compound
_MOST_LISTED = 10  # the newest runs in which it was not detected

LimitLines = tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class ChartedRun:
    sequence: str
    run: KnownRun
    reading: Reading

    @property
    def is_good(self) -> bool:
        return self.reading.result == "detected" and not self.run.set_aside


@dataclass(frozen=True)
class Chart:
    compound: str
    conditions: Conditions
    points: Sequence[ChartedRun]  # in the order of injection

    @property
    def about(self) -> str:
        days = sorted(point.run.acquired[:10] for point in self.points if point.run.acquired)
        text = count(len(self.points), "run") + (f", from {days[0]} to {days[-1]}." if days else ".")
        failed = [
            f"run {number} (injection {point.run.position} of {point.sequence}): "
            f"{point.reading.result.replace('-', ' ')}{', set aside' * point.run.set_aside}"
            for number, point in enumerate(self.points, 1)
            if not point.is_good
        ]
        newest = f", the last {_MOST_LISTED} of {len(failed):,}" * (len(failed) > _MOST_LISTED)
        return text + f" Failed or set aside{newest}: {'; '.join(failed[-_MOST_LISTED:])}." * bool(failed)

    @property
    def plots(self) -> list[Plot]:
        plots = (
            self._plot("Retention time (min)", lambda reading: reading.minutes, self._window),
            self._plot("Test statistic", lambda reading: reading.statistic, self._limit_of_a_match),
            replace(
                self._plot("Base peak (counts)", lambda reading: reading.counts or None, _three_sd),
                log_y=True,
            ),
        )
        return [plot for plot in plots if plot.series]

    def _plot(
        self,
        label: str,
        value_of: Callable[[Reading], float | None],
        lines: Callable[[list[float]], LimitLines],
    ) -> Plot:
        values = [
            (number, value, point.is_good)
            for number, point in enumerate(self.points, 1)
            if (value := value_of(point.reading)) is not None
        ]
        series = []
        for name, good in (("Detected", True), ("Failed or set aside", False)):
            if drawn := [
                (number, value) for number, value, is_good in values[-_MOST_DRAWN:] if is_good == good
            ]:
                runs, heights = zip(*drawn, strict=True)
                series.append(Series(name, runs, heights, "points" if good else "marked"))
        baseline = [value for _, value, is_good in values if is_good][:_BASELINE]
        return Plot(label, "Run", label, tuple(series), y_lines=lines(baseline))

    def _window(self, baseline: list[float]) -> LimitLines:
        if not (baseline and self.conditions.retention):
            return ()
        centre = median(baseline)
        window = self.conditions.retention.window(centre)
        return (centre - window, "window"), (centre + window, "window")

    def _limit_of_a_match(self, _: list[float]) -> LimitLines:
        limit = self.conditions.basis.parameters.get("association")
        return ((limit, "limit for a match"),) if isinstance(limit, int | float) else ()


def _three_sd(baseline: list[float]) -> LimitLines:
    """Three standard deviations either way, on a logarithmic scale, since a signal varies in proportion to its size."""
    if len(baseline) < _LEAST_BASELINE:
        return ()
    logs = [math.log(value) for value in baseline]
    return tuple((math.exp(fmean(logs) + sd * stdev(logs)), f"{sd:+} sd") for sd in (-3, 3))


def charts_of(counts: Sequence[Entry[TrialsCounted]]) -> list[Chart]:
    """Make a chart for each compound, from the records of one set of conditions."""
    points: dict[str, list[ChartedRun]] = {}
    for body in (entry.body for entry in counts):
        for run in body.runs:
            for reading in run.present:
                points.setdefault(reading.compound, []).append(ChartedRun(body.sequence, run, reading))
    return [
        Chart(compound, counts[0].body.conditions, sorted(own, key=lambda point: point.run.acquired or ""))
        for compound, own in sorted(points.items())
    ]


def control_charts_pdf(lab: Governance, every: Sequence[Sequence[Entry[TrialsCounted]]]) -> bytes:
    """`every` holds the records of each set of conditions, the newest first."""
    parts = [
        (
            counts[0].body.title,
            Table(f"The running count. {ABOUT_BOUNDS}", HEADER, rows_of(counts[0].body.count)),
            charts_of(counts),
        )
        for counts in every
    ]
    newest = max((counts[0] for counts in every), key=lambda entry: entry.record.seq)
    view = {
        "title": "Control charts of standards and controls",
        "document_id": f"Control charts, to record {newest.record.seq}",
        "running": lab.profile.name,
        "simulated": all(counts[0].body.conditions.simulated for counts in every),
        "baseline": _BASELINE,
        "parts": parts,
    }
    return typeset(
        "control-charts.html", view, created=times.earliest(newest.record.time), paper=lab.profile.paper
    ).data
