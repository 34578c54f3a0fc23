"""Stands for a job that `warm_start.py` runs: warm_client.py ADDRESS COMMAND...

It imports nothing of ours, to start at once. If nobody answers, as on another host, it becomes the command.
"""

import json
import os
import signal
import socket
import sys

if __name__ == "__main__":
    address, *command = sys.argv[1:]
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    server = socket.socket(socket.AF_UNIX)
    try:
        server.connect(address)
        socket.send_fds(server, [b" "], [0, 1, 2])
        server.sendall(json.dumps([command, dict(os.environ)]).encode() + b"\n")
        answers = server.makefile()
        started = answers.readline()
    except OSError:
        started = ""
    if not started:
        os.execv(command[0], command)
    sys.exit(int(answers.readline() or 1))
