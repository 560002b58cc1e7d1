"""What bce-check and bce-cuts do: verdicts with their reasons, and cuts from confirmed nogoods."""
