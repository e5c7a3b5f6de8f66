"""A ranked ship list to sort and filter, and a page for each ship."""

import datetime
import math
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, ValidationError

from hullwise.errors import InputError
from hullwise.files.tables import TableOptions
from hullwise.fleet import reasons
from hullwise.fleet.ranked import NOTICE, Ranking
from hullwise.fleet.spellings import flag_name
from hullwise.reports.fleet_ship import ship_page
from hullwise.schema import faults_of
from hullwise.web import ship_lists, tasks
from hullwise.web.actions import WRITING
from hullwise.web.excerpts import excerpts
from hullwise.web.folder import TABLES
from hullwise.web.jobs import Job
from hullwise.web.pages.case import TABLE_OPTIONS
from hullwise.web.pages.rendering import page, redirect
from hullwise.web.site import Form, Site, TheSite

router = APIRouter(prefix="/fleet", include_in_schema=False)
_ROWS, _RANKINGS_KEPT, _MOST_SKIPPED = 50, 8, 200
_BY_RANKING = ("file", "as_of", "regime", *TABLE_OPTIONS)


class View(BaseModel):
    """All that the address holds: which ranking, and which part of it."""

    file: str
    as_of: datetime.date | Literal[""] = ""
    regime: Literal["paris", "tokyo", ""] = ""
    sheet: str = ""
    decimal: str = ""
    date_order: str = ""
    find: str = ""
    kind: str = ""
    flag: str = ""
    sort: str = ""
    page: int = 0
    rank: int = 0


Viewed = Annotated[View, Query()]


def _ranking(site: Site, view: View, again: bool = False) -> Job:
    """It is ranked once for each content of its files."""
    folder, day = site.folder, view.as_of or datetime.date.today()
    name = folder.name(folder.path(view.file, TABLES))
    files = (name, *ship_lists.companions(folder, name).values())
    given = {key: getattr(view, key) for key in TABLE_OPTIONS if getattr(view, key)}
    options: dict[str, Any] = {"as_of": day, "regime": view.regime or "paris"}
    key = (name, *map(folder.version, files), str(options), str(given))
    if again or key not in site.rankings:
        try:
            options["options"] = TableOptions(**given)
        except ValidationError as error:
            raise InputError(" ".join(message for _, message in faults_of(error))) from None
        site.rankings[key] = ship_lists.start_ranking(folder, site.jobs, name, options)
    job = site.rankings[key]
    for old in list(site.rankings)[:-_RANKINGS_KEPT]:
        site.rankings.pop(old, None)
    return job


@router.get("")
def fleet_page(site: TheSite, view: Viewed) -> Response:
    job, query = _ranking(site, view), view.model_dump(exclude={"rank"})
    context = {
        "job": job,
        "view": query,
        "basis": {key: query[key] for key in _BY_RANKING},
        "title": PurePosixPath(view.file).name,
        "companions": {
            ship_lists.COMPANIONS[key]: name
            for key, name in ship_lists.companions(site.folder, view.file).items()
        },
    }
    if job.state != "done":
        return page(
            "fleet_list.html", ranking=None, errors=excerpts(site.folder, job.problems), **context
        )
    ranking: Ranking = job.result
    ships = ship_lists.selected(
        ranking, find=view.find, kind=view.kind, flag=view.flag, sort=view.sort
    )
    pages = max(math.ceil(len(ships) / _ROWS), 1)
    number = min(max(view.page, 1), pages)
    flags = {code: flag_name(code) for code in {each.ship.flag for each in ranking.ships} if code}
    return page(
        "fleet_list.html",
        ranking=ranking,
        ships=ships[(number - 1) * _ROWS :][:_ROWS],
        found=len(ships),
        number=number,
        pages=pages,
        kinds=sorted({each.ship.type.value for each in ranking.ships}),
        flags=sorted(flags.items(), key=lambda flag: flag[1]),
        warnings=[str(site.folder.shown(each)) for each in ranking.warnings],
        skipped=ranking.skipped[:_MOST_SKIPPED],
        notice=NOTICE,
        words=reasons,
        flag_of=ship_lists.flag_of,
        **context,
    )


@router.post("")
def rank_again(site: TheSite, view: Viewed) -> Response:
    _ranking(site, view, again=True)
    return redirect("/fleet", **view.model_dump())


@router.get("/ship")
def ship(site: TheSite, view: Viewed) -> Response:
    job, query = _ranking(site, view), view.model_dump(exclude={"rank"})
    if job.state != "done":
        return redirect("/fleet", **query)
    ranking: Ranking = job.result
    if not 1 <= view.rank <= len(ranking.ships):
        raise InputError(f"the list has no ship of rank {view.rank}. Go back to it.")
    # One colour scale for the whole list, so that ships can be compared.
    worst = max([0.5, *(max(each.hull.wastage) for each in ranking.ships if each.hull)])
    section = ship_page(ranking, ranking.ships[view.rank - 1], math.ceil(2 * worst) / 2)
    return page(
        "fleet_ship.html", section=section, view=query, rank=view.rank, last=len(ranking.ships)
    )


@router.post("/report")
def report(site: TheSite, view: Viewed, form: Form) -> Response:
    if (ranked := _ranking(site, view)).state != "done":
        raise InputError("the list has changed, and is being ranked again. Load the page again.")
    name = f"{PurePosixPath(view.file).stem}-ranking"
    job = site.jobs.start(WRITING, tasks.write_ranking, ranked.result, form.text("format"), name)
    return page("job.html", job=job)
