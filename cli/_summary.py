"""A former name."""

from partlll._api.summary import describe_instance

__all__ = ["describe_instance"]
