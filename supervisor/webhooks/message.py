"""One event as a signed request."""

import base64
import hmac
import secrets

from pydantic_core import to_json

from supervisor.store.log import LoggedEvent

SECRET_PREFIX = "whsec_"


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signed(event: LoggedEvent, secret: str, now: int) -> tuple[dict[str, str], bytes]:
    """Headers and body. Each attempt has the same id and body, and a time of its own."""
    body = to_json({**vars(event), "timestamp": event.at})
    # With its time, as one receiver may hear from several cells, which each count from 1.
    message_id = f"evt_{event.id}_{event.at:%Y%m%d%H%M%S%f}"
    key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(key, f"{message_id}.{now}.".encode() + body, "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(now),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    return headers, body
