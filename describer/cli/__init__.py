"""The service, its HTTP API and the command line: the only place that joins the parts."""
