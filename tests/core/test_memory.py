import os
import subprocess
import sys

import pytest

SCRIPT = """
import mmap, resource
resource.setrlimit(resource.RLIMIT_AS, (2_000_000 * 1024, resource.getrlimit(resource.RLIMIT_AS)[1]))
import {}
(pandas.Series(["Drug", "Placebo"]) == "Drug").sum()
mmap.mmap(-1, 1_200 * 2**20)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
@pytest.mark.parametrize("modules", ["och_core, pandas", "pandas, och_core"])
def test_a_table_of_text_leaves_most_of_a_cap_of_2_gb_to_the_fit(modules):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("ARROW_")}
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-c", SCRIPT.format(modules)], env=environment | one_thread, check=True)
