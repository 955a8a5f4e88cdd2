"""Each job as one Python call, whose result can write its own report."""
