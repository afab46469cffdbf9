"""What users ask for: solve, frontier, evaluate and export, and the steps that they share."""
