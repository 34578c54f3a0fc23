"""BEA: the flat files and regional zips, or the API when BEA_API_KEY is set."""

from fiscalflow.sources.live import bea_api
from fiscalflow.sources.live.faults import NotFound
from fiscalflow.sources.live.keys import BEA_KEY, api_key
from fiscalflow.sources.live.transfer import Transfer


def fetch_national(transfer: Transfer) -> None:
    data, register = transfer.download.files
    with transfer.trying(register):
        transfer.fetch(register)
    # The API needs the register too, to find each series' table.
    has_register = (transfer.staging / register).exists()
    if not (has_register and _from_api(transfer, data, bea_api.national_file)):
        transfer.fetch(data)


def fetch_regional(transfer: Transfer) -> None:
    name = transfer.download.files[0]
    if not _from_api(transfer, name, bea_api.regional_zip):
        transfer.fetch(name)


def _from_api(transfer: Transfer, name: str, build: bea_api.Builder) -> bool:
    if not api_key(BEA_KEY) or name not in transfer.due:
        return False
    codes = sorted({source.code for source in transfer.download.sources})
    try:
        content = build(transfer, codes)
    except NotFound as fault:  # the API has dropped tables that the files still have
        transfer.notes.append(f"the API lacks a table ({fault.problem}), so the keyless file was fetched")
        return False
    transfer.write(name, content, {"url": f"{transfer.settings.urls.bea}/api/data", "covers": codes})
    return True
