# The workflow is in workflow/. This includes it, and unlike `include:` takes over its default target.
workflow.include("workflow/Snakefile", overwrite_default_target=True)
