import signal

from hypothesis import settings

# A shell's background job ignores Ctrl-C, and would pass that on to the processes we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
