import subprocess
import sys

from tests.project.backup.harm import ROOT


def test_every_acknowledged_record_survives_a_kill():
    command = [sys.executable, "-m", "tests.crash.kills", "--count", "24"]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "| all | 24 |" in result.stdout
