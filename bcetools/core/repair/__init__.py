"""Routes that keep the rules, by ruin and recreate. Nothing here is trusted: the incumbent checks them."""
