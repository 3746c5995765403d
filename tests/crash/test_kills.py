import subprocess
import sys

from tests.project.backup.harm import ROOT


def test_every_acknowledged_record_survives_a_kill():
    count = 24 if sys.platform == "linux" else 6  # without a fork, each kill waits seconds for a new process
    command = [sys.executable, "-m", "tests.crash.kills", "--count", str(count)]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"| all | {count} |" in result.stdout
