"""Whose word is taken for a receiver's certificate."""

import ssl
from pathlib import Path

from supervisor.errors import InputError


def trusting(authorities: Path | None) -> ssl.SSLContext:
    """The system's authorities, and the lab's own if it names any. Loading them takes a while."""
    context = ssl.create_default_context()
    try:
        if authorities:
            context.load_verify_locations(authorities)
    except ssl.SSLError:
        raise InputError(f"{authorities} holds no certificate in PEM form") from None
    except OSError as error:
        raise InputError(f"cannot read {authorities}: {error.strerror}") from None
    return context
