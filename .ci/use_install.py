"""Use the welltempered that is installed beside this interpreter as a new user would: a small fill, then serve."""

import re
import subprocess
import sys
from pathlib import Path

import httpx

import welltempered

COMMAND = str(Path(sys.executable).with_name("welltempered"))

assert Path(welltempered.__file__).is_relative_to(sys.prefix), "the package did not come from the clean environment"
assert welltempered.space(rank=2, level=11, degree=1).hecke_matrix(2).trace() == -1
assert welltempered.form("F4-61.a-a", catalogue="atlas").result().primes, "the wheel lacks the atlas"

subprocess.run([COMMAND, "fill", "small.db", "--rank", "2", "--level", "11", "--primes", "2,3"], check=True)
subprocess.run([COMMAND, "fill", "small.db", "--plan", "table1", "--dry-run"], check=True, stdout=subprocess.DEVNULL)

with subprocess.Popen([COMMAND, "serve", "small.db", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
    try:
        url = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        with httpx.Client(base_url=url, trust_env=False, timeout=120, follow_redirects=True) as site:
            page = site.get("/SL2-11.1-H1").raise_for_status().text
            assert "11.2.a.a" in page, "the space's page does not name its newform"
            # Templates, styles and scripts are data files, which a wheel could leave out.
            assets = re.findall(r'(?:href|src)="(/-/static[^"]+)"', page + site.get("/").raise_for_status().text)
            assert any("welltempered" in asset for asset in assets), "the pages load none of the plugin's files"
            for asset in assets:
                site.get(asset).raise_for_status()
    finally:
        server.terminate()
print("filled and served")
