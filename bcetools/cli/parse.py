"""bce-parse: files in any known format, to records."""

import sys

from bcetools.cli.ending import BAD_INPUT
from bcetools.cli.inputs import Inputs
from bcetools.cli.interrupt import lingering
from bcetools.cli.options import (
    CapacityOption,
    ColumnOption,
    CustomersOption,
    DistancesOption,
    DurationsOption,
    FewestVehiclesOption,
    FilesArgument,
    FleetOption,
    FormatOption,
    RoundingOption,
    SpeedOption,
    VehiclesOption,
    VersionOption,
    new_app,
)
from bcetools.formats.overrides import Overrides
from bcetools.formats.stream import Writer

app = new_app()


@app.command("bce-parse")
def parse(
    files: FilesArgument = None,
    customers: CustomersOption = None,
    capacity: CapacityOption = None,
    vehicles: VehiclesOption = None,
    rounding: RoundingOption = None,
    speed: SpeedOption = None,
    fewest_vehicles: FewestVehiclesOption = False,
    distances: DistancesOption = None,
    durations: DurationsOption = None,
    fleet: FleetOption = None,
    column: ColumnOption = None,
    format: FormatOption = "json",
    version: VersionOption = False,
) -> None:
    """Read instances and solutions, check them, and write them as records.

    Reads Solomon, CSV, xlsx, VRPLIB, VRP-REP, Cordeau, TSPTW, VROOM and OR-Tools instances, solution files,
    and record streams, gzipped or not. The content tells the format. Whatever is passed over or assumed gets
    a notice. A bad file is reported and the others are still read; the exit code is then 2.
    """
    writer = Writer(format)
    inputs = Inputs(
        files,
        Overrides(
            customers,
            capacity,
            vehicles,
            rounding,
            speed,
            fewest_vehicles,
            distances,
            durations,
            fleet,
            column,
        ),
    )
    with lingering(inputs.is_piped()):
        for record in inputs:
            writer.write(record)
    if inputs.failed:
        sys.exit(BAD_INPUT)
