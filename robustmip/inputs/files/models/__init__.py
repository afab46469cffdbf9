"""MPS and LP models: screened line by line, then read by HiGHS in a child process."""
