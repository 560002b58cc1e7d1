"""Tables, checks and pictures of what the other tools wrote."""
