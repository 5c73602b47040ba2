import re
import subprocess
import sys

from support import ROOT


def test_the_example_runs(tmp_path):
    page = (ROOT / "bindings/python/README.md").read_text()
    [example] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    subprocess.run([sys.executable, "-c", example], cwd=tmp_path, check=True)
