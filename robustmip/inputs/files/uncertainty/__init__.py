"""What a table of deviations, or Gamma text, means for a request."""
