"""bce-parse: files in any known format, to records."""

import sys

from bcetools.cli.ending import BAD_INPUT
from bcetools.cli.inputs import Inputs
from bcetools.cli.instance_options import with_instance_options
from bcetools.cli.interrupt import lingering
from bcetools.cli.options import (
    FilesArgument,
    FormatOption,
    VersionOption,
    new_app,
)
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.stream import Writer

app = new_app()


@app.command("bce-parse")
@with_instance_options
def parse(
    files: FilesArgument = None,
    overrides: Overrides = AS_WRITTEN,
    format: FormatOption = "json",
    version: VersionOption = False,
) -> None:
    """Read instances and solutions, check them, and write them as records.

    Reads Solomon, CSV, xlsx, VRPLIB, VRP-REP, Cordeau, TSPTW, VROOM and OR-Tools instances, solution files,
    and record streams, gzipped or not. The content tells the format. Whatever is passed over or assumed gets
    a notice. A bad file is reported and the others are still read; the exit code is then 2.
    """
    writer = Writer(format)
    inputs = Inputs(files, overrides)
    with lingering(inputs.is_piped()):
        for record in inputs:
            writer.write(record)
    if inputs.failed:
        sys.exit(BAD_INPUT)
