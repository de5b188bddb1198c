"""The launcher of child processes."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support import wait_until

from partlll import _children
from partlll._runs.child import Child, ChildFailed

PARENT = """
import sys, test_children
from partlll import _children
function, outlives_thread = getattr(test_children, sys.argv[1]), sys.argv[2] == "True"
_children.start(function, stdout=sys.stdout, outlives_thread=outlives_thread).wait()
"""


def describe(descriptor, word):
    os.write(int(descriptor), f"{word} {os.getsid(0) == os.getpid()}".encode())


def sleep():
    print(os.getpid(), flush=True)
    time.sleep(600)


def hold_the_interpreter():
    print(os.getpid(), flush=True)
    ctypes.PyDLL(None).sleep(600)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_child_gets_our_modules_its_arguments_and_a_session_of_its_own():
    source, sink = os.pipe()
    child = _children.start(describe, str(sink), "two words", descriptors=[sink])
    os.close(sink)
    with os.fdopen(source) as pipe:
        assert (pipe.read(), child.wait()) == ("two words True", 0)


@pytest.mark.parametrize(
    ("function", "outlives_thread"), [("sleep", True), ("hold_the_interpreter", False)]
)
def test_a_child_dies_with_a_parent_that_is_killed(function, outlives_thread):
    if function == "hold_the_interpreter" and sys.platform != "linux":
        pytest.skip("only Linux kills it")
    command = [sys.executable, "-c", PARENT, function, str(outlives_thread)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parent) as parent:
        child = int(parent.stdout.readline())
        assert not has_ended(child)
        parent.kill()
    assert wait_until(lambda: has_ended(child))


def test_a_child_can_be_stopped_twice():
    child = _children.start(sleep)
    _children.stop(child)
    _children.stop(child)
    assert _children.ending(child.returncode) == "was killed by signal 9"


def test_a_call_that_ends_its_process_says_how():
    with Child(os._exit, 7) as child:
        wait_until(child.wait)
        with pytest.raises(ChildFailed, match=r"^its process exited with status 7$"):
            child.result()
