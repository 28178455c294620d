"""Jobs that act like a solver gone wrong."""

import ctypes
import os
import time

from verifier.model.findings import Check, Evidence


def hang(_budget):
    time.sleep(1000)


def crash(_budget):
    ctypes.string_at(0)


def exhaust(_budget):
    raise MemoryError


def chatter(_budget):
    os.write(1, b"solver noise")
    return Evidence(checks=(Check("chatter", "holds"),))


def stumble(_budget):
    raise KeyError("a slip of ours")
