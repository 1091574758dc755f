"""Words for an exception that a plug-in raised."""

import traceback

from vsnsim.errors import describe


def raised(error: BaseException) -> str:
    """Names it with the plug-in's last line, where the caller of the plug-in has caught it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    line = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"raised {describe(error)}{line}"
