"""Fetching a download into a staging folder and judging it there. Nothing stored is touched."""

from dataclasses import dataclass, field

import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.fingerprints import digest
from fiscalflow.sources.live import vetting
from fiscalflow.sources.live.download_list import Download, Series
from fiscalflow.sources.live.faults import BadContent, Fault, Lacking
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.live.vetting import Remark
from fiscalflow.sources.retrieval import read_record, set_refusals


@dataclass
class Outcome:
    """How a download went. Its transfer has the faults of whole files."""

    transfer: Transfer
    values: dict[Series, pd.Series] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)
    frozen: list[tuple[Remark, str]] = field(default_factory=list)
    """Each with its area."""
    series_faults: dict[tuple[Series, str], Fault] = field(default_factory=dict)
    """By series and file. Each costs that series only."""
    same_values: bool = True

    @property
    def download(self) -> Download:
        return self.transfer.download


def stage(transfer: Transfer) -> Outcome:
    """Ask for what is due, and judge the result. A file that fails gives way to its stored copy, if any."""
    if transfer.due:
        with transfer.trying(transfer.download.files[0]):
            transfer.connector.fetch(transfer)
    try:
        return _judge(transfer)
    except Fault as fault:
        for name in [name for name in transfer.records if transfer.is_new(name)] or list(transfer.records):
            transfer.fail(name, fault)
    outcome = _judge(transfer)
    if not outcome.values:
        outcome.series_faults.clear()  # the file's own fault says it
    return outcome


def _judge(transfer: Transfer) -> Outcome:
    """Read the staged files. Raises a `Fault` if the new ones must not be stored."""
    download, outcome = transfer.download, Outcome(transfer)
    _sift_eras(transfer, outcome)
    if not download.series or not download.sources[0].is_stored(transfer.staging):
        return outcome
    new_files = [name for name in transfer.records if transfer.is_new(name)]
    file = next(name for name in download.files if (transfer.staging / name).exists())
    seen: dict[Series, pd.Series] = {}
    for series in (*download.series, *(download.shared_with if new_files else ())):
        old = _stored_values(transfer, series) if new_files else None
        if old is None and series not in download.series:
            outcome.same_values = False
            continue  # nothing to lose; the study that needs it checks it
        try:
            new = seen[series] = vetting.values_of(transfer.staging, series)
            if series in download.series:
                _require_usable(series, new, old, outcome, file)
        except DataError as error:
            if old is not None:
                raise transfer.explained(error, file) from None
            outcome.series_faults[series, file] = transfer.explained(error, file)
            outcome.same_values &= not new_files
            continue
        if new_files:
            outcome.remarks += vetting.changes(series, old, new)
            outcome.same_values &= old is not None and old.equals(new)
    if new_files and not outcome.values and outcome.series_faults:
        raise next(iter(outcome.series_faults.values()))
    _refuse_unless_accepted(transfer, [remark.text for remark in outcome.remarks if remark.serious], seen)
    return outcome


def _require_usable(
    series: Series, new: pd.Series, old: pd.Series | None, outcome: Outcome, file: str
) -> None:
    """An area that is lacking costs that area only, unless the stored copy has it."""
    try:
        vetting.require_usable(series, new)
    except Lacking as fault:
        lost = old is not None and set(fault.areas) & set(old.dropna().index.unique("unit"))
        if lost or new.isna().all():
            raise
        outcome.series_faults[series, file] = fault
    outcome.values[series] = new


def _sift_eras(transfer: Transfer, outcome: Outcome) -> None:
    """Each holds other years, so one that cannot be read costs only those."""
    download, read_era = transfer.download, transfer.connector.read_era
    if not read_era:
        return
    for name in (name for name in download.files if (transfer.staging / name).exists()):
        faults: dict[Series, Fault] = {}
        for series in download.series:
            try:
                read_era(transfer.staging, name, series.source)
            except DataError as error:
                faults[series] = transfer.explained(error, name)
        is_useless = len(faults) == len(download.series)
        if faults and transfer.is_new(name) and (is_useless or (transfer.archive / name).exists()):
            transfer.fail(name, next(iter(faults.values())))
        elif faults:
            outcome.series_faults |= {(series, name): fault for series, fault in faults.items()}
            set_refusals(transfer.staging / name, {series.source.code: True for series in faults})


def _stored_values(transfer: Transfer, series: Series) -> pd.Series | None:
    """None if there is no sound copy, or if it is of another vintage and so cannot be compared."""
    first = transfer.download.files[0]
    staged = transfer.records.get(first, {})
    if not series.source.is_stored(transfer.archive):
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
        raise BadContent(
            problems[0] + more,
            f"If the provider is right, add {token} to 'live.accept', after correcting any 'scale' in "
            "config/catalogue/",
        )
