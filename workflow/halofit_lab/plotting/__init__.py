"""The style of every figure, drawing helpers and the parts of HTML pages."""
