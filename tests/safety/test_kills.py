import subprocess
import sys

from tests.safety.harm import ROOT


def test_every_acknowledged_record_survives_a_kill():
    command = [sys.executable, ROOT / "packaging" / "kills.py", "--count", "24"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "| all | 24 |" in result.stdout
