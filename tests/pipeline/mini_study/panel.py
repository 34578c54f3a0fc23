def build(builder, settings):
    with builder.panel("main", {"level": "as published"}) as panel:
        panel.add(
            settings.unit,
            {"level": builder.store.get(settings.variable, settings.unit, "Y", settings.window)},
        )
