"""What the two clients share: their options and the headers made from them."""

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_DEADLINE_S = 3.0


def authorization(key: str | None) -> dict[str, str]:
    return {"authorization": f"Bearer {key}"} if key else {}
