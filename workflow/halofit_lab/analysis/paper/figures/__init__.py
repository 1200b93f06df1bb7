"""The 16 figures. Each module has `table(results)`, which computes, and `draw(table)`, which only draws."""
