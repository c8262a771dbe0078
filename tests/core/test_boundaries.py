import subprocess
import sys


def test_the_core_imports_no_user_interface():
    script = "import sys, och_core; print({'streamlit', 'plotly', 'dashboard'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
