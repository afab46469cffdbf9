"""A request as arrays, in its own terms and units. Plans are reported, and checked, in these."""
