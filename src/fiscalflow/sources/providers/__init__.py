"""One module for each entry of `config.providers.PROVIDERS`, which defines its `CONNECTOR`."""
