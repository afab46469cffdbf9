"""What the steps of one solve share: the incumbent and bound, the work done, and the way to a back end."""
