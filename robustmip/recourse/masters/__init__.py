"""Plans and lower bounds. A master asks a plan to survive only some scenarios, so it is a relaxation."""
