# These let a study's folders, and single files in them, be targets and inputs.
# They have no command, so Snakemake leaves in place what the study's own jobs made.


rule study_file:
    input:
        FLOW.maker,
    output:
        FLOW.layout.study("{study}") / "{folder}" / "{file}",
    wildcard_constraints:
        study=FLOW.any_study,
        folder=FLOW.any_folder,
        file=r"[^/]+",


rule study_folder:
    input:
        FLOW.maker,
    output:
        directory(FLOW.layout.study("{study}") / "{folder}"),
    wildcard_constraints:
        study=FLOW.any_study,
        folder=FLOW.any_folder,
