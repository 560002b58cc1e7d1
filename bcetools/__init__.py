"""An exact solver for the Vehicle Routing Problem with Time Windows."""
