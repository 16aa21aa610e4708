"""Time public calls in a given checkout, in a process that stays up. As a script, this file is that process."""

import os
import pickle
import subprocess
import sys
import time


class Checkout:
    def __init__(self, root):
        paths = os.pathsep.join([str(root), str(root / "kernels")])
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(
            [sys.executable, "-P", __file__], env=os.environ | {"PYTHONPATH": paths}, **pipes
        )
        assert pickle.load(self.process.stdout).startswith(str(root)), f"{root} holds no scnd_fast"

    def run(self, path, layout, call, options):
        """Return the call's seconds, the eps that it claims, and its designs as (open sites, assignment)."""
        pickle.dump((str(path), layout, call, options), self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def close(self):
        self.process.kill()
        self.process.communicate()


def serve():
    import scnd_fast as sf

    def send(message):
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    networks = {}
    send(sf.__file__)
    while sys.stdin.buffer.peek(1):
        path, layout, call, options = pickle.load(sys.stdin.buffer)
        if path not in networks:
            networks[path] = sf.load(path, format=layout) if layout else sf.load(path)
        function = getattr(sf, call, None) or getattr(sf.paper, call)
        started = time.perf_counter()
        result = function(networks[path], **options)
        seconds = time.perf_counter() - started
        designs = [result.design] if call == "solve" else list(result)
        send((seconds, result.eps, [(design.open_sites, design.assignment) for design in designs]))


if __name__ == "__main__":
    serve()
