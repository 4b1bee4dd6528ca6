"""The same as `yard train`."""

import sys

from yard_lab.cli import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])
