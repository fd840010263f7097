"""Strategic customers in a retrial queue with vacations and an N-policy."""

from retrialq import chain
from retrialq.model import Model
from retrialq.solution import Solution

__all__ = ["Model", "Solution", "chain"]
