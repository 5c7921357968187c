"""The conda lock pins all that packages.txt lists, and nothing that suits one machine only."""

import re
import sys
from pathlib import Path

CONDA = Path(__file__).resolve().parents[2] / "scripts/conda"
# How conda-forge names a package or a build that needs a certain processor or graphics card.
MACHINE_BOUND = re.compile(r"microarch|x86_64_v\d|avx|cuda")


def specs(name: str) -> list[str]:
    lines = (CONDA / name).read_text().splitlines()
    return [line for line in lines if line and line[0] not in "#["]


def main() -> int:
    pins = specs("linux-64.lock")
    listed = {spec.split("=")[0] for spec in specs("packages.txt")}
    unpinned = listed - {pin.split("=")[0] for pin in pins}
    faults = [f"{name} is not pinned; run scripts/conda/lock.py" for name in sorted(unpinned)]
    faults += [f"{pin} does not install on every x86-64" for pin in pins if MACHINE_BOUND.search(pin)]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
