"""The independent checker of exactopt's certificates: standard library only, and no float."""

from exactcheck.fields import Rejected
from exactcheck.files import Unreadable, load
from exactcheck.verify import check

__all__ = ["Rejected", "Unreadable", "check", "load"]
