"""The report of a hull section: the verdict, its strength, its checks and its risk of collapse."""

from collections.abc import Iterator

from hullwise.files.hashes import file_hashes
from hullwise.hull.assessment import Assessment
from hullwise.hull.modes import MODES
from hullwise.reports import hull_tables, inputs, wording
from hullwise.reports.blocks import Block, Chart, Fact, Facts, Heading, Notice, Section, Text
from hullwise.reports.hull_charts import assessment_drawings
from hullwise.reports.pages import render
from hullwise.schema import input_hash

_LIMITS = (
    "Ultimate moments are by progressive collapse analysis, which hullwise checks against "
    "independent calculation, not against tests on real girders.",
    "Rule formulas come from class-society texts and transcriptions. Check them against the "
    "edition in force before any class use.",
    "Most load statistics are assumed unless they are given, so use the probabilities to compare "
    "states and ships, not as forecasts.",
)


def section_report(result: Assessment) -> bytes:
    """One page that needs no other file."""
    section = result.section
    given: list[Block] = [Text(inputs.HOW_TO_READ)]
    if result.condition.basis == "given wastage":
        given.append(Text(f"Given beside the file. {hull_tables.wastage_sentence(result)}."))
    given += inputs.section_inputs(section)
    supplied = inputs.defaults([(each, ()) for each in result.defaults], None)
    sections = [
        *result_sections(result),
        Section("Assumptions", "Assumptions", [Notice("Limits of the method", _LIMITS), *supplied]),
        Section("Inputs", "Inputs", given),
        inputs.identity_section(section, file_hashes(result.files)),
    ]
    stiffeners = wording.counted(sum(each.count for each in section.stiffeners), "stiffener")
    scope = f"{wording.counted(len(section.plates), 'plate')} and {stiffeners}"
    context = {
        "title": section.name,
        "kind": "Hull section report",
        "scope": f"{scope}{' in the half that is given' if section.half else ''}.",
        "input_hash": input_hash(section),
        "sections": sections,
    }
    return render("report.html", context)


def result_sections(result: Assessment) -> list[Section]:
    drawings = assessment_drawings(result)

    def drawn(name: str, description: str) -> Chart:
        return Chart(name, description, drawings[name])

    worn = hull_tables.wastage_sentence(result)
    verdict: list[Block] = [
        Facts(list(_facts(result))),
        inputs.warnings_notice(result.warnings),
        Text(f"{worn}." if worn else "The section is assessed as built."),
        drawn("section", "The cross-section to scale, with its wastage"),
    ]
    curves = drawn("moment-curvature", "Bending moment against curvature, in both modes")
    sections = [
        Section("Summary", "Summary", verdict),
        Section("Strength", "Strength", [hull_tables.strength(result), curves]),
    ]
    if ship := result.section.ship:
        net = hull_tables.net_sentence(result, ship.rule)
        notes = [Text(net, note=True)] if net else []
        sections.append(
            Section("Checks", "Rule checks", [hull_tables.checks(result, ship.rule), *notes])
        )
    risk: list[Block] = []
    if loads := result.loads:
        risk += [hull_tables.loads(result, loads), Text(hull_tables.either_sentence(result, loads))]
    if curve := result.collapse:
        risk += [
            Heading(hull_tables.COLLAPSE_TITLE),
            drawn("collapse", "Annual probability of collapse against age"),
            hull_tables.collapse(curve, result.section.age),
            Text(hull_tables.sampling_sentence(curve), note=True),
        ]
    if risk:
        sections.append(Section("Collapse", "Loads and probability of collapse", risk))
    if surface := result.surface:
        fit: list[Block] = [Text(f"{hull_tables.surface_title(surface)}.")]
        sections.append(
            Section("Accuracy", "Accuracy", [*fit, hull_tables.surface_errors(surface)])
        )
    return sections


def _facts(result: Assessment) -> Iterator[Fact]:
    if ship := result.section.ship:
        failed = [check.name for check in result.checks if not check.passed]
        value = f"{len(failed)} FAILED" if failed else f"All {len(result.checks)} passed"
        yield Fact("Rule checks", value, ", ".join(failed) or f"after UR {ship.rule}", bool(failed))
    moments = zip(
        MODES, result.strength.ultimate_moment, result.as_built.ultimate_moment, strict=True
    )
    for mode, now, new in moments:
        left = "as built" if now == new else f"{wording.share(now, new)} of that as built"
        yield Fact(f"Ultimate {mode} moment", hull_tables.figure(now), f"kN·m, {left}")
    if annual := hull_tables.either_probability(result):
        yield Fact("Probability of collapse", annual, f"a year, {hull_tables.state(result)}")
