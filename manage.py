#!/usr/bin/env python
from home.cli import main

if __name__ == "__main__":
    main()
