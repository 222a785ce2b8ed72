"""What all saved results share: strict JSON, exact tables, a format version, and one refusal for damage."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from ..core.messages import InputError
from ..io.atomic_write import Place, finish_interrupted_save
from .analysis import FORMAT_VERSION

_TEXT_COLUMNS = (
    "movie",
    "track",
    "unit",
    "reason",
    "fit_note",
    "change",
    "file",
    "condition",
    "replicate",
    "lab",
)


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def folder_of(place: Place) -> Path:
    """The results folder, which may also be named by its results.json."""
    return Path(place).parent if Path(place).name == "results.json" else Path(place)


@contextmanager
def opened(folder: Path) -> Iterator[dict[str, Any]]:
    """The content of results.json. Any damage that shows while it is used becomes one clear refusal."""
    try:
        finish_interrupted_save(folder)
        content = json.loads((folder / "results.json").read_bytes())
        if content["format_version"] not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{folder}: these results have format version {content['format_version']}, and this release reads "
                f"versions up to {FORMAT_VERSION}. Install the newest celltrack-aoup.",
                code="newer_format",
            )
        yield content
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = (
            f"{Path(error.filename).name} cannot be read"
            if isinstance(error, OSError)
            else f"it is damaged: {error}"
        )
        raise InputError(
            f"{folder}: this is not a whole results folder ({cause}). Copy the folder again with all its files, or "
            "run the analysis again.",
            code="damaged_results",
        ) from None


def numbers_as_csv(table: pd.DataFrame, header: str) -> bytes:
    """For a large table of numbers alone. Arrow is quicker than pandas, and lets other threads go on meanwhile."""
    stream = io.BytesIO()
    stream.write(f"{header}\n".encode())
    rows = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
    # Each batch waits for its turn among Python's threads, so there are few of them.
    csv.write_csv(rows, stream, csv.WriteOptions(include_header=False, batch_size=1 << 16))
    return stream.getvalue()


def read_table(path: Path) -> pd.DataFrame:
    """Through pyarrow, which reads every float back exactly."""
    text = dict.fromkeys(_TEXT_COLUMNS, "string")
    read = csv.read_csv(
        io.BytesIO(path.read_bytes()),
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(column_types=text),
    )
    table = read.to_pandas().astype({field.name: float for field in read.schema if str(field.type) == "null"})
    return table.assign(**{name: table[name].str.removeprefix("'") for name in text if name in table})
