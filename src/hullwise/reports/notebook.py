"""Results in a notebook: the tables and the charts of their reports. The viewer of `Displayed`."""

from hullwise.hull.assessment import Assessment
from hullwise.lifecycle.evaluator import evaluate
from hullwise.lifecycle.results import Result
from hullwise.reports import plan_sections, plan_tables
from hullwise.reports.blocks import Block, Chart, Heading, Section, charts_in, without_charts
from hullwise.reports.decision import decision_section
from hullwise.reports.hull_report import result_sections
from hullwise.reports.overview import nearest_to_target
from hullwise.reports.pages import render_text
from hullwise.reports.studies import baselines_section, section_of
from hullwise.reports.system_section import system_table

_ROWS = 30


def html_of(record: object) -> str:
    """Tables only, from what the record holds: showing a result must not take time."""
    blocks: list[Block] = []
    if isinstance(record, Result):
        title, blocks = record.case.name, list(decision_section(record).blocks)
        for words, table in (
            ("Schedule", plan_tables.campaigns(record)),
            ("Cost", plan_tables.cost(record)),
            ("Reliability of a member", plan_tables.risk(record, record.uninspected)),
            ("Reliability of the system", system_table(record, record.uninspected)),
        ):
            blocks += [Heading(words), table] if table else []
    elif isinstance(record, Assessment):
        title = record.section.name
        for section in result_sections(record):
            blocks += [Heading(section.title), *section.blocks]
    else:
        section = section_of(record)
        title, blocks = section.title, list(section.blocks)
    context = {"title": title, "blocks": without_charts(blocks), "most": _ROWS}
    return render_text("notebook.html", context)


def charts_of(record: object) -> dict[str, Chart]:
    if isinstance(record, Assessment):
        return charts_in(result_sections(record))
    if not isinstance(record, Result):
        return charts_in([section_of(record)])
    without = record.uninspected or evaluate(record.case)
    sections: list[Section] = plan_sections.sections(record, without, nearest_to_target(record), 0)
    return charts_in([*sections, baselines_section(record, without)])
