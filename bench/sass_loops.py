"""The innermost loops of a kernel's machine code for sm_80, as nvdisasm lists them."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

FUNCTION = re.compile(r"^\.text\._ZN4jade\w*\d([a-z]+(?:_[a-z]+)*_kernel)[A-Z]\w*:$", re.M)
LABEL = re.compile(r"(\.L\w+):")
INSTRUCTION = re.compile(r"\s+/\*\w+\*/\s+(?:@!?\w+ )?(\w+)(?:.*`\((\.L\w+)\))?")


@dataclass(frozen=True)
class Loop:
    opcodes: list[str]

    def count(self, *opcodes: str) -> int:
        return sum(opcode in opcodes for opcode in self.opcodes)

    @property
    def multiply_adds(self) -> int:
        """In each lane. A product on a tensor core has 256 for the warp."""
        return self.count("DFMA") + 8 * self.count("DMMA")


def innermost_loops(listing: str) -> list[Loop]:
    """A loop runs from a label to the last branch back to it."""
    opcodes: list[str] = []
    labels: dict[str, int] = {}
    ends: dict[int, int] = {}
    for line in listing.splitlines():
        if label := LABEL.match(line):
            labels[label[1]] = len(opcodes)
        elif instruction := INSTRUCTION.match(line):
            opcodes.append(instruction[1])
            if instruction[1] == "BRA" and instruction[2] in labels:
                ends[labels[instruction[2]]] = len(opcodes)
    return [
        Loop(opcodes[start:end])
        for start, end in sorted(ends.items())
        if not any(start < other and other_end <= end for other, other_end in ends.items())
    ]


def loops_by_kernel(ptx: Path, nvdisasm: Path) -> dict[str, list[Loop]]:
    """Of jade's own kernels in a PTX file, after the assembler has compiled it."""
    with tempfile.NamedTemporaryFile(suffix=".cubin") as cubin:
        subprocess.run(["ptxas", "-arch=sm_80", ptx, "-o", cubin.name], check=True)
        listing = subprocess.check_output([nvdisasm, "--print-code", cubin.name], text=True)
    parts = FUNCTION.split(listing)
    return {name: innermost_loops(code) for name, code in zip(parts[1::2], parts[2::2], strict=True)}
