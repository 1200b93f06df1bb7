"""Cosmological parameters in a table's header that differ from those that it is used with."""

from collections.abc import Sequence

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.io.tables.text_header import stated_values

_TOLERANCE = 0.01


def cosmology_conflicts(header: Sequence[str], cosmology: Cosmology) -> list[str]:
    """Warnings, one for each difference."""
    constant = "a cosmological constant is assumed" if (cosmology.w0, cosmology.wa) == (-1, 0) else None
    checks = [
        ("Omega_m", r"omega_?m_?0", cosmology.omega_m, f"--omega-m is {cosmology.omega_m:g}"),
        ("w", r"w_?0?", cosmology.w0, constant or f"w0 is {cosmology.w0:g}"),
        ("w_a", r"w_?a", cosmology.wa, constant or f"wa is {cosmology.wa:g}"),
    ]
    if not cosmology.omega_nu:
        checks.append(("m_nu", r"(?:sum_?)?m_?nu", 0.0, "omega_nu is 0, so massive neutrinos are not modelled"))
    return [
        f"the header says {name} = {value:g}, but {conflict}."
        for name, key, assumed, conflict in checks
        for value in stated_values(header, key)[:3]
        if value is not None and abs(value - assumed) > _TOLERANCE
    ]
