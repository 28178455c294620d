"""What the pytest helpers need. It loads Hypothesis and the solvers."""

from verifier.api import ModelLike
from verifier.run.implementation import Instance, implementation_fault, instance_strategy

__all__ = ["Instance", "ModelLike", "implementation_fault", "instance_strategy"]
