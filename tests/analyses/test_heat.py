"""Conduction, against closed forms."""

import numpy as np
import pytest

from kernel.mesh import cells
from starwort import commands
from tests.analyses.decks import _F, meshed, rate, structure

COPPER = _F(LAMBDA=2.0, RHO_CP=3.0)


def conducted(parts, solver="THER_LINEAIRE", options=None, **loads):
    load = commands.AFFE_CHAR_THER(MODELE=parts["MODELE"], **loads)
    return getattr(commands, solver)(**parts, EXCIT=_F(CHARGE=load), **(options or {}))


@pytest.mark.parametrize(
    "cell", [cells.TRIA6, cells.QUAD8, cells.TETRA10, cells.PENTA15, cells.HEXA20], ids=lambda cell: cell.name
)
def test_a_source_makes_a_parabola(cell):
    parts = structure(meshed(cell, 2), "PLAN" if cell.dimension == 2 else "3D", THER=COPPER)
    result = conducted(parts, TEMP_IMPO=_F(GROUP_NO=("X0", "X1"), TEMP=0.0), SOURCE=_F(TOUT="OUI", SOUR=4.0))
    field, flux = result.field("TEMP"), result.field("FLUX_ELGA")
    x = field.points()[:, 0]
    np.testing.assert_allclose(field.array("TEMP"), x * (1 - x), atol=1e-9)
    np.testing.assert_allclose(flux.array("FLUX"), 4 * flux.points()[:, 0] - 2, atol=1e-8)


def test_a_heated_cylinder():
    parts = structure(meshed(cells.QUAD8, 3), "AXIS", THER=COPPER)
    field = conducted(parts, TEMP_IMPO=_F(GROUP_NO="X1", TEMP=0.0), SOURCE=_F(TOUT="OUI", SOUR=8.0)).field("TEMP")
    np.testing.assert_allclose(field.array("TEMP"), 1 - field.points()[:, 0] ** 2, atol=1e-10)


@pytest.mark.parametrize(("theta", "order"), [(1.0, 1), (0.5, 2)])
def test_the_order_of_the_theta_scheme(theta, order):
    parts = structure(meshed(cells.QUAD8, (20, 1)), "PLAN", THER=_F(LAMBDA=1.0, RHO_CP=np.pi**2))
    wave = commands.FORMULE(NOM_PARA="X", VALE="sin(pi * X)")
    start = commands.AFFE_CHAR_THER_F(MODELE=parts["MODELE"], TEMP_IMPO=_F(TOUT="OUI", TEMP=wave))
    state = _F(EVOL_THER=commands.THER_LINEAIRE(**parts, EXCIT=_F(CHARGE=start)))

    def error(steps):
        instants = commands.DEFI_LIST_REEL(DEBUT=0.0, INTERVALLE=_F(JUSQU_A=1.0, NOMBRE=steps))
        options = _F(ETAT_INIT=state, INCREMENT=_F(LIST_INST=instants), PARM_THETA=theta)
        result = conducted(parts, options=options, TEMP_IMPO=_F(GROUP_NO=("X0", "X1"), TEMP=0.0))
        return result.field("TEMP").array("TEMP").max() - np.exp(-1)

    assert rate([error(10), error(20)]) == pytest.approx(order, abs=0.05)


def test_a_conductivity_that_grows_with_temperature():
    """With λ = 1 + T, Kirchhoff's variable T + T²/2 is linear."""
    line = commands.DEFI_FONCTION(NOM_PARA="TEMP", VALE=(0, 1, 2, 3), PROL_GAUCHE="LINEAIRE", PROL_DROITE="LINEAIRE")
    parts = structure(meshed(cells.QUAD4, (5, 1)), "PLAN", THER_NL=_F(LAMBDA=line, BETA=line))
    options = _F(ETAT_INIT=_F(STATIONNAIRE="OUI"), CONVERGENCE=_F(RESI_GLOB_RELA=1e-10, ITER_GLOB_MAXI=50))
    ends = [_F(GROUP_NO="X0", TEMP=0.0), _F(GROUP_NO="X1", TEMP=2.0)]
    field = conducted(parts, "THER_NON_LINE", options, TEMP_IMPO=ends).field("TEMP")
    np.testing.assert_allclose(field.array("TEMP"), np.sqrt(1 + 8 * field.points()[:, 0]) - 1, atol=1e-7)


def test_projection_keeps_a_quadratic_field():
    source = structure(meshed(cells.TETRA10, 2), "3D", THER=COPPER)
    target = structure(meshed(cells.HEXA8, 3, jitter=0.3), "3D", THER=COPPER)
    result = conducted(source, TEMP_IMPO=_F(GROUP_NO=("X0", "X1"), TEMP=0.0), SOURCE=_F(TOUT="OUI", SOUR=4.0))
    field = commands.PROJ_CHAMP(RESULTAT=result, MODELE_1=source["MODELE"], MODELE_2=target["MODELE"]).field("TEMP")
    x = field.points()[:, 0]
    np.testing.assert_allclose(field.array("TEMP"), x * (1 - x), atol=1e-9)


def test_a_printed_result_reads_back(tmp_path):
    parts = structure(mesh := meshed(cells.QUAD4, 3), "PLAN", THER=COPPER)
    result = conducted(parts, TEMP_IMPO=_F(GROUP_NO="X0", TEMP=1.0), SOURCE=_F(TOUT="OUI", SOUR=4.0))
    commands.IMPR_RESU(FORMAT="MED", UNITE=tmp_path / "a", RESU=_F(RESULTAT=result, NOM_CHAM="TEMP", NOM_CHAM_MED="T"))
    back = commands.LIRE_RESU(
        TYPE_RESU="EVOL_THER",
        FORMAT="MED",
        UNITE=tmp_path / "a",
        MAILLAGE=mesh,
        FORMAT_MED=_F(NOM_CHAM="TEMP", NOM_CHAM_MED="T"),
        TOUT_ORDRE="OUI",
    )
    np.testing.assert_array_equal(back.field("TEMP").array(), result.field("TEMP").array())


@pytest.mark.parametrize("solver", ["THER_LINEAIRE", "THER_NON_LINE"])
def test_a_cell_has_the_capacity_of_its_centre(solver):
    mesh, capacity = meshed(cells.QUAD4, 1), commands.FORMULE(NOM_PARA="NEUT1", VALE="NEUT1**2")
    parts = structure(mesh, "PLAN", THER=COPPER)
    sides = [_F(GROUP_NO=group, NOM_CMP="X1", VALE=value) for group, value in (("X0", 1.0), ("X1", 3.0))]
    field = commands.CREA_CHAMP(OPERATION="AFFE", TYPE_CHAM="NOEU_NEUT_R", MAILLAGE=mesh, AFFE=sides)
    matter = commands.DEFI_MATERIAU(THER_FO=_F(LAMBDA=commands.DEFI_CONSTANTE(VALE=1.0), RHO_CP=capacity))
    parts["CHAM_MATER"] = commands.AFFE_MATERIAU(
        MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=matter), AFFE_VARC=_F(NOM_VARC="NEUT1", CHAM_GD=field)
    )
    options = _F(ETAT_INIT=_F(VALE=0.0), INCREMENT=_F(LIST_INST=commands.DEFI_LIST_REEL(VALE=(0.0, 1.0))))
    result = conducted(parts, solver, options, SOURCE=_F(TOUT="OUI", SOUR=8.0))
    np.testing.assert_allclose(result.field("TEMP").array("TEMP"), 8 / 2**2)
