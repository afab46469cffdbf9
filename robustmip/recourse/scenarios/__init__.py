"""Bad scenarios for a plan, found quickly and with no proof that there is no worse one."""
