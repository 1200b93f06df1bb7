"""The text that pypower's `save_txt` writes: settings, then nmodes, kmid, kavg and the multipoles."""

from dataclasses import replace

from halofit_lab.errors import InputError
from halofit_lab.io.tables.table import Table
from halofit_lab.io.tables.text_header import stated_values


def interpret(table: Table) -> Table:
    """With its shot noise as a column, if pypower wrote the table. Any other table comes back as it is."""
    header = "\n".join(table.header)
    if table.names[:3] != ("nmodes", "kmid", "kavg") or "wnorm = " not in header:
        return table
    if "mumid" in table.names and len(set(table.column("mumid"))) > 1:
        raise InputError(f"{table.path} holds pypower's wedges in k and mu. Save the multipoles: poles.save_txt.")
    if "autocorr = False" in header:
        table = table.warning("pypower measured a cross-spectrum, but halofit describes the power of all matter.")
    if noise := next(iter(stated_values(table.header, "shotnoise")), None):
        table = table.with_column("shot_noise", noise)
    # `save_txt` subtracts the noise unless it is told not to, and does not record which it did.
    return replace(table, header=(*table.header, "# shot_noise=usually subtracted")).noting("it is pypower's")
