"""Run a job's script with the garbage collector off, until `run_job` turns it on.

Importing the libraries makes little garbage, and looking for it takes a sixth of the time.
"""

import gc
import runpy
import sys

if __name__ == "__main__":
    gc.disable()
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
