"""Runs on MPI ranks, against serial runs."""

import shutil
import subprocess
from importlib.util import find_spec

import numpy as np
import pytest

import starwort
from tests.launch import STARWORT, TESTCASES, launch
from tests.product.bar import edited

HAS_PETSC = find_spec("petsc4py") and shutil.which("mpiexec")
needs_petsc = pytest.mark.skipif(not HAS_PETSC, reason="needs the mpi extra")
SOLID, WALL = TESTCASES / "plate_with_hole.comm", TESTCASES / "cooling_wall.comm"


def written(folder, deck):
    shutil.copytree(TESTCASES / "include", folder / "include")
    (folder / "job.comm").write_text(deck)
    return folder / "job.comm"


def assert_fields_of_the_serial_run(deck, ranks, out):
    done = launch("run", deck, "--out", out, "--ranks", ranks)
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"over {ranks} rank" in done.stdout
    assert done.stdout.count("Whole run") == 1
    assert ("not distributed" in done.stdout) == (ranks > 1)
    serial, shared = starwort.run(deck), starwort.open(out / f"{deck.stem}.h5")
    assert list(shared) == list(serial)
    results = [name for name in serial if isinstance(serial[name], starwort.Result)]
    assert results
    for name in results:
        for field in serial[name].field_names:
            for step in serial[name].steps:
                expected, found = (study[name].field(field, step).array() for study in (serial, shared))
                np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8 * np.nanmax(np.abs(expected)))


@needs_petsc
@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("deck", ["plate_with_hole", "square_plate_b", "mixed_beam_b"])
def test_static_fields_are_those_of_the_serial_run(deck, ranks, tmp_path):
    assert_fields_of_the_serial_run(TESTCASES / f"{deck}.comm", ranks, tmp_path)


@needs_petsc
@pytest.mark.parametrize("ranks", [2, 3])
def test_a_short_transient_is_that_of_the_serial_run(ranks, tmp_path):
    """Four steps of two sizes. On shared cores each exchange may wait for a time slice, and a step makes hundreds."""
    deck = edited(
        *("NOMBRE=40", "NOMBRE=2"),
        *("PAS=1.0", "NOMBRE=2"),
        *("ARCHIVAGE=_F(INST=[25.0 * k for k in range(1, 17)]),", ""),
        text=WALL.read_text().partition("TEST_RESU")[0] + "FIN()\n",
    )
    assert_fields_of_the_serial_run(written(tmp_path, deck), ranks, tmp_path)


@needs_petsc
def test_iterations_do_not_drift_over_a_long_transient(tmp_path):
    assert_fields_of_the_serial_run(WALL, 1, tmp_path)


@needs_petsc
def test_a_scheduler_may_start_the_ranks(tmp_path):
    launcher = ["env", "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "mpiexec", "-n", "2"]
    command = [*launcher, *STARWORT, "run", SOLID, "--out", tmp_path]
    assert "over 2 ranks" in subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


@needs_petsc
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (', _F(GROUP_NO="ON_XY", DZ=0.0)', "", "translate along Z"),
        ("result = MECA", "import os\n1 / (1 - int(os.environ['OMPI_COMM_WORLD_RANK']))\nresult = MECA", "by zero"),
        (
            "EXCIT=_F(CHARGE=loads)",
            "EXCIT=_F(CHARGE=loads), SOLVEUR=_F(METHODE='PETSC', NMAX_ITER=1)",
            "cannot be solved",
        ),
    ],
    ids=["mechanism", "one rank alone", "too few iterations"],
)
def test_an_error_stops_every_rank_with_one_message(old, new, message, tmp_path):
    coarser = ("[10, 16, 1]", "[5, 8, 1]", "[10, 8, 1]", "[5, 4, 1]", "[8, 1]", "[4, 1]")
    done = launch("run", written(tmp_path, edited(*coarser, old, new, text=SOLID.read_text())), "--ranks", 2, "-q")
    assert done.returncode == 2
    assert (done.stdout + done.stderr).count("error:") == 1
    assert message in done.stderr


@needs_petsc
def test_petsc_options_are_passed_on_and_give_no_unconverged_result(tmp_path):
    run = ("run", SOLID, "--out", tmp_path, "--ranks", 2)
    assert "PETSc gmres" in launch(*run, env={"PETSC_OPTIONS": "-ksp_type gmres"}).stdout
    assert launch(*run, env={"PETSC_OPTIONS": "-ksp_type preonly -pc_type jacobi"}).returncode == 2


def test_without_the_extra_the_flag_says_how_to_install(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['petsc4py'] = sys.modules['mpi4py'] = None\n")
    hidden = {"PYTHONPATH": str(tmp_path)}
    done = launch("run", SOLID, "--ranks", 2, env=hidden)
    assert done.returncode == 2
    assert "pip install 'starwort[mpi]'" in done.stderr
    assert launch("run", SOLID, "--out", tmp_path, env=hidden).returncode == 0
