"""One module per rule: its `main` reads the inputs, calls the library and writes the outputs."""
