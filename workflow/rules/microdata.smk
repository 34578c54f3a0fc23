# These run only with the study's setting `wages: acs`.
from fiscalflow.studies.beraja.microdata import wage_fingerprints


rule adjust_wages:
    input:
        HISTORY,
        raw_inputs,
    output:
        LAYOUT.derived("{study}", "acs_wages_{year}"),
    log:
        LAYOUT.log("wages_{study}_{year}"),
    wildcard_constraints:
        year=r"\d{4}",
    params:
        fingerprints=lambda wildcards: wage_fingerprints(PROJECT, int(wildcards.year)),
    shell:
        "{RUN[adjust_wages]} --log {log:q} {wildcards.study} {wildcards.year}"


rule join_wages:
    input:
        lambda wildcards: [
            LAYOUT.derived(wildcards.study, f"acs_wages_{year}")
            for year in PROJECT.study(wildcards.study).settings.years
        ],
    output:
        LAYOUT.derived("{study}", "acs_wages"),
    log:
        LAYOUT.log("wages_{study}"),
    params:
        fingerprints=lambda wildcards: wage_fingerprints(PROJECT),
    shell:
        "{RUN[adjust_wages]} --log {log:q} {wildcards.study}"
