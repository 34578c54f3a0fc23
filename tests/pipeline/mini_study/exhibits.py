from fiscalflow.results.exhibits import Table


def exhibits(estimates, panels, settings):
    yield Table(name="table_1", title="The mean", frame=estimates.parameters)
