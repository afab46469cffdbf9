"""From the bytes of a request to something to queue or to answer with, off the event loop."""
