"""How each download went, and what to tell the user about it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fiscalflow.config.project import Project
from fiscalflow.sources.live.download_list import Download, skipped_by_choice
from fiscalflow.sources.live.faults import (
    TRY_LATER,
    BadContent,
    Fault,
    Gone,
    Lacking,
    NotFound,
    Outage,
    Refused,
    Retired,
)
from fiscalflow.sources.live.keys import FRED_KEY, api_key, scrub
from fiscalflow.sources.live.shortfalls import Kind, Shortfall
from fiscalflow.sources.live.staging import Outcome
from fiscalflow.sources.retrieval import read_record, refusals

_FREE_KEY = (
    f"FRED's keyless host often turns programs away: get a free key at "
    f"https://fredaccount.stlouisfed.org/apikeys and set {FRED_KEY}, or try another 'live.user_agent'"
)


def warnings(outcomes: Iterable[Outcome]) -> list[str]:
    """One line for each variable and kind of remark, however many states share it."""
    lines: list[str] = []
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for outcome in outcomes:
        agency = outcome.download.agency.name
        lines += [f"{agency}, {outcome.download.files[0]}: {note}." for note in outcome.transfer.notes]
        for remark in outcome.remarks:
            groups[agency, remark.series.variable, remark.kind].append(remark.text)
    for (agency, _, _), texts in groups.items():
        lines.append(
            f"{agency}: {texts[0]}." + (f" ({len(texts) - 1} more alike.)" if len(texts) > 1 else "")
        )
    return [scrub(line) for line in lines]


def shortfalls_of(project: Project, outcomes: Sequence[Outcome]) -> list[Shortfall]:
    found = []
    for outcome in outcomes:
        fellows = [other for other in outcomes if other.download.agency == outcome.download.agency]
        has_moved = len(fellows) > 1 and all(_is_gone(other) for other in fellows)
        found += [*_of_files(project, outcome, has_moved), *_of_series(outcome)]
    return [replace(one, reason=scrub(one.reason), remedy=scrub(one.remedy)) for one in found]


def skipped(project: Project, study: str) -> list[Shortfall]:
    reason = "not fetched, because of 'live.skip'"
    return [_about("skipped", download, file, reason) for download, file in skipped_by_choice(project, study)]


def not_asked_for(download: Download) -> Shortfall:
    reason = "this source was added after your files were downloaded"
    remedy = "'fiscalflow refresh --data live' fetches it"
    return replace(_about("skipped", download, download.files[0], reason, remedy), optional=True)


def _is_gone(outcome: Outcome) -> bool:
    return any(isinstance(fault, Gone) for fault in outcome.transfer.faults.values())


def _about(kind: Kind, download: Download, file: str, reason: str, remedy: str = "") -> Shortfall:
    variables = tuple(dict.fromkeys(series.variable for series in download.series))
    areas = tuple(sorted({area for series in download.series for area in series.source.areas}))
    return Shortfall(kind, file, download.agency.name, variables, areas, reason, remedy)


def _of_files(project: Project, outcome: Outcome, has_moved: bool) -> Iterator[Shortfall]:
    download = outcome.download
    for name in download.files:
        path, fault = project.archive / name, outcome.transfer.faults.get(name)
        if not fault:
            if failure := read_record(path).get("failed"):
                reason = f"the refresh of {failure['on']} failed ({failure['problem']})"
                remedy = "'fiscalflow refresh --data live' tries again"
                # The run that failed has said so. This one asked nothing.
                yield replace(_about("not refreshed", download, name, reason, remedy), earlier=True)
            continue
        wanted = {series.source.code for series in download.series}
        is_kept = path.exists() and not (wanted and wanted <= refusals(path))
        is_kept &= all(file != name for _, file in outcome.series_faults)
        remedy = _remedy(download, fault, has_moved)
        one = _about("not refreshed" if is_kept else "failed", download, name, fault.problem, remedy)
        places = outcome.transfer.addresses(name)
        if places and not isinstance(fault, BadContent):
            one = replace(
                one, link=outcome.transfer.links.get(name, places[0].link), save_to=str(path.absolute())
            )
        by_series = path.exists() or (isinstance(fault, Lacking) and download.agency.key == "bea")
        yield replace(one, skip=one.variables if by_series else (name,), optional=download.optional)


def _remedy(download: Download, fault: Fault, has_moved: bool) -> str:
    is_unknown = isinstance(fault, Lacking) or (type(fault) in (NotFound, Gone) and not fault.own_remedy)
    if is_unknown and any(series.source.as_published for series in download.series):
        return "Check the code, and that the provider has it for these units and at this frequency"
    if has_moved and not isinstance(fault, Retired):
        return "None of its files is there. If the service has moved, give its new address in 'live.urls'"
    if type(fault) is Gone and download.served_by.bulk:
        return f"{TRY_LATER}. If the agency has moved its files, correct 'live.urls'"  # no code names them
    is_turned_away = isinstance(fault, Refused) or (isinstance(fault, Outage) and not fault.own_remedy)
    if download.provider == "fred" and is_turned_away and not api_key(FRED_KEY):
        return f"{TRY_LATER}, or supply the series under 'files'. {_FREE_KEY}"
    return fault.remedy


def _of_series(outcome: Outcome) -> Iterator[Shortfall]:
    download = outcome.download
    for (series, name), fault in outcome.series_faults.items():
        if name in outcome.transfer.faults:
            continue
        alone = Download(download.provider, download.files, [series])
        one = replace(_about("failed", alone, name, fault.problem, fault.remedy), skip=(series.variable,))
        if isinstance(fault, Lacking):
            one = replace(one, areas=tuple(fault.areas))
            if series.source.incomplete:
                one = replace(one, kind="absent", remedy="", skip=())
            elif series in outcome.values:
                one = replace(one, skip=tuple(f"{series.variable}@{area}" for area in fault.areas))
        yield replace(one, optional=download.optional and one.kind == "failed")
    for remark, area in outcome.frozen:
        alone = Download(download.provider, download.files, [remark.series])
        remedy = "Give it a newer source in config/catalogue/, or set its 'ends' there"
        yield replace(_about("frozen", alone, download.files[0], remark.text, remedy), areas=(area,))
