"""Files and arrays become a request; plans and formulations go out as files."""
