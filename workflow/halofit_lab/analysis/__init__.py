"""What both fits share: rows of measured power, one-loop points and scores."""
