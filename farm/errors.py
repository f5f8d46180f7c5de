"""The errors that users are meant to see. The command line prints them without a traceback."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""


class StoreError(InputError):
    """A store cannot be opened, read or written."""


class ClusterError(InputError):
    """Workers cannot be started, reached or trusted."""
