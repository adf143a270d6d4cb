"""Apprise's addresses. They hold secrets, so each is known by its number and its service alone."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from supervisor.errors import InputError

if TYPE_CHECKING:
    from apprise import Apprise

SEND_SECONDS = 30
TALKATIVE_LIBRARIES = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")
"""Their records quote addresses."""
# What Apprise says of a failure may quote the address, so only these words of ours are passed on.
CAUSES = {
    r"error=([0-9]{3})\b": r"the service answered \1",
    r"CERTIFICATE_VERIFY_FAILED": "its certificate is not trusted",
    r"Connection refused": "the connection was refused",
    r"Name or service not known|name resolution|NameResolution": "its host is not known",
    r"timed out": "it did not answer in time",
    r"\(([45][0-9]{2}), b?['\"]": r"the mail server answered \1",
    r"Connection error": "it cannot be reached",
}
MENTION = re.compile(r"<(?=[!@#])|@(?=everyone|here|channel|all|room)", re.IGNORECASE)
WORD_JOINER = "\u2060"


@dataclass(frozen=True, slots=True)
class Message:
    title: str
    body: str
    level: Literal["info", "success", "warning", "failure"]


@dataclass(frozen=True, eq=False)
class Address:
    name: str
    service: "Apprise" = field(repr=False)

    def __str__(self) -> str:
        return self.name

    def send(self, message: Message) -> str | None:
        """It blocks. Returns why it failed, if it did."""
        said: list[str] = []
        try:
            result = self.service.notify(
                # As text, which Apprise escapes for HTML and Markdown. Chats obey mentions even so.
                body=MENTION.sub(rf"\g<0>{WORD_JOINER}", message.body),
                body_format="text",
                title=message.title,
                notify_type=message.level,
                timeout=SEND_SECONDS,
                log_callback=lambda entry, _: said.append(entry.message),
                log_level=logging.DEBUG,
            )
        except Exception as error:  # Nothing that a service does may end the supervisor.
            return type(error).__name__
        if result:
            return None
        found = (m.expand(c) for p, c in CAUSES.items() if (m := re.search(p, " ".join(said))))
        return next(
            found, "it did not answer in time" if result.timeout_count else "it was refused"
        )


def read_addresses(urls: Sequence[str]) -> list[Address]:
    return [_address(number, url) for number, url in enumerate(dict.fromkeys(urls), start=1)]


def _address(number: int, url: str) -> Address:
    from apprise import Apprise, AppriseAsset  # It is slow to load, and not always needed.

    for library in map(logging.getLogger, TALKATIVE_LIBRARIES):
        library.propagate = False
        library.addHandler(logging.NullHandler())
    logging.getLogger("apprise").setLevel(logging.DEBUG)  # Only then does it say why it fails.
    # Without these, a chat would fetch Apprise's logo from its makers for each message.
    asset = AppriseAsset(
        app_id="a465", app_desc="a465-cell", app_url="", image_url_mask="", image_url_logo=""
    )
    service = Apprise(asset=asset)
    if not service.add(url):
        raise InputError(
            f"--notify: address {number} is not one that Apprise can use. It is not shown, as it "
            "may hold a secret. Write one like mailtos://USER:PASSWORD@HOST?to=ADDRESS"
        )
    return Address(f"address {number} ({service[0].service_name})", service)
