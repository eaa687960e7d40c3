"""The `cabsim` command: this process becomes the program that the package carries."""

import os
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).parent / "bin" / "cabsim"
    os.execv(program, ["cabsim", *sys.argv[1:]])


if __name__ == "__main__":
    main()
