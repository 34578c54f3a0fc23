from fiscalflow.results.summary import Summary


def summarise(estimates, panels, settings):
    headlines = dict(zip(estimates.parameters["parameter"], estimates.parameters["estimate"], strict=True))
    return Summary("A mean", "How large is it?", "See the table.", headlines)
