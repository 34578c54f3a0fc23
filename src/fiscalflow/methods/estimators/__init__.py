"""One module a method, each with `check` (quick, before any sampling), `record` and `finding`."""
