"""ObsPy, which is optional, and imported only for a file that needs it.

It is given bytes and the name of a format. Given a file's name it would follow a URL or a pattern, and left to find
the format some of its releases would unpickle the file.
"""

import io
import re
import warnings
from typing import Any

from hazard.errors import InputError, Place

INSTALL = "Install the extra with: pip install 'hazard[obspy]'"


def obspy_read(
    function: str, data: bytes, format_name: str, what: str, place: Place, **options: bool
) -> tuple[list[Any], list[str]]:
    """The traces of `read` or the events of `read_events`, and ObsPy's warnings. `what` is such as 'SAC file'."""
    try:
        with warnings.catch_warnings(action="ignore"):
            import obspy
    except ImportError:
        raise InputError(f"this is a {what}, which needs ObsPy", f"{INSTALL}.", place) from None
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            found = list(getattr(obspy, function)(io.BytesIO(data), format=format_name, **options))
        except Exception as error:  # its readers raise whatever a bad line happens to cause
            remedy = "It may be damaged or truncated: fetch it again, or convert it to CSV."
            raise InputError(f"ObsPy cannot read this {what}: {_brief(error)}", remedy, place) from None
    return found, [_brief(warning.message) for warning in caught]


def _brief(message: object) -> str:
    text = re.sub("<_io.*>", "no record was found", " ".join(str(message).split()))
    return text[:300].rstrip(".") or type(message).__name__
