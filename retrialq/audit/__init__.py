"""Computed verdicts on what the paper prints."""

from retrialq.audit._claim import Claim, Sample, Witness
from retrialq.audit._claims import claims
from retrialq.audit._finding import Counterexample, Finding
from retrialq.audit._verdicts import equation, equations

__all__ = [
    "Claim",
    "Counterexample",
    "Finding",
    "Sample",
    "Witness",
    "claims",
    "equation",
    "equations",
]
