"""Fetching a download into a staging folder and judging it there. Nothing stored is touched."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.fingerprints import digest
from fiscalflow.sources.agency_files import REMEDY
from fiscalflow.sources.live import bea, census, europe, fred, vetting
from fiscalflow.sources.live.download_list import Series
from fiscalflow.sources.live.faults import Fault
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.live.vetting import Remark
from fiscalflow.sources.retrieval import read_record

CONNECTORS: dict[str, Callable[[Transfer], None]] = {
    "fred": fred.fetch,
    "bea_nipa": bea.fetch_national,
    "bea_regional": bea.fetch_regional,
    "census": census.fetch_finances,
    "census_pums": census.fetch_microdata,
    "eurostat": europe.fetch_eurostat,
    "ons": europe.fetch_ons,
    "oecd": europe.fetch_oecd,
    "bis": europe.fetch_bis,
}


@dataclass
class Verdict:
    values: dict[Series, pd.Series]
    remarks: list[Remark]
    same_values: bool


def unreadable(error: DataError, transfer: Transfer) -> Fault:
    """A reader's complaint, said of a reply rather than of a file that the user could mend."""
    if isinstance(error, Fault):
        return error
    problem = str(error).replace(f"{transfer.staging}/", "the reply for ").removesuffix(REMEDY)
    remedy = "If the provider has changed its layout, upgrade fiscalflow or supply the series under 'files'"
    return Fault(problem.rstrip(". "), remedy)


def judge(transfer: Transfer) -> Verdict:
    """Read the staged files. Raises a `Fault` if they must not replace the stored ones."""
    download = transfer.download
    verdict = Verdict({}, [], same_values=True)
    seen: dict[Series, pd.Series] = {}
    for series in (*download.series, *download.shared_with):
        old = _stored_values(transfer, series)
        if series not in download.series and old is None:
            verdict.same_values = False
            continue  # nothing to lose; the study that needs it checks it
        new = seen[series] = vetting.values_of(transfer.staging, series)
        if series in download.series:
            vetting.require_usable(series, new)
            verdict.values[series] = new
        verdict.remarks += vetting.changes(series, old, new)
        verdict.same_values &= old is not None and old.equals(new)
    _refuse_unless_accepted(transfer, [remark.text for remark in verdict.remarks if remark.serious], seen)
    return verdict


def _stored_values(transfer: Transfer, series: Series) -> pd.Series | None:
    """None if there is no sound copy, or if it is of another vintage and so cannot be compared."""
    first = transfer.download.files[0]
    staged = transfer.records.get(first, {})
    if not (transfer.archive / first).exists():
        return None
    if read_record(transfer.archive / first).get("vintage", "") != staged.get("vintage", ""):
        return None
    try:
        values = vetting.values_of(transfer.archive, series)
    except DataError:
        return None
    return values if values.notna().any() else None


def _refuse_unless_accepted(transfer: Transfer, problems: list[str], seen: dict[Series, pd.Series]) -> None:
    problems = transfer.unit_changes() + problems
    if not problems:
        return
    # Of the values, since the bytes of a reply may differ each time.
    content = [(series.source.code, values.to_csv()) for series, values in seen.items()]
    token = f"sha-{digest(sorted(content))[:12]}"
    if token not in transfer.settings.accept:
        more = f" (and {len(problems) - 1} more such changes)" if len(problems) > 1 else ""
        raise Fault(
            problems[0] + more,
            f"If the provider is right, add {token} to 'live.accept', after correcting any 'scale' in "
            "config/catalogue/",
        )
