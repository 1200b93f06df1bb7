"""The layouts of particular programs, each turned into a `Table`."""
