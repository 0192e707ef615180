import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import rewrite
from rewrite.cli import main
from rewrite.tasks.shared.setting import Setting

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def every_derivation_is_checked():
    """Whatever a test proves is saved, read back and checked, whether it asks for that or not."""
    made, derive = [], Setting.derivation

    def keep(*arguments, **claims):
        made.append(derive(*arguments, **claims))
        return made[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Setting, "derivation", keep)
        yield
    for derivation in made:
        verdict = rewrite.check(derivation)
        assert verdict.status != "no", verdict.message


@pytest.fixture
def run_rewrite(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, and returns its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main([str(one) for one in arguments])
        except SystemExit as exit:
            code = exit.code
        return (code, *capsys.readouterr())

    return run
