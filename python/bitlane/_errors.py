"""The library's statuses, as exceptions that carry its message."""


class Error(Exception):
    """Any of Bitlane's."""


class Failed(Error, AssertionError):
    """A check did not hold, the design broke a rule, or a device did not answer."""


class BadInput(Error, ValueError):
    """A board, step, name or value is wrong."""


class HostError(Error):
    """The disk, memory or a helper program failed."""


class Stopped(Error):
    """Time can pass no more: the bench has reached its `duration`, or was interrupted."""
