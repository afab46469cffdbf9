"""Files, arrays and the models of other tools become a request."""
