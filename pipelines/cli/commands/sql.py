import re
import shutil
import sys
from contextlib import suppress
from typing import Annotated

import typer

from pipelines.cli.options import Format, HomeOption
from pipelines.errors import IrradiaError, UsageError

#: Table functions that a SELECT may call, and that write files.
_WRITES_LOGS = re.compile(r"enable_(logging|profiling)\W*\(", re.IGNORECASE)


def command(
    query: Annotated[
        str, typer.Argument(help="A query in DuckDB's SQL, or - to read it from standard input.")
    ],
    output: Annotated[Format, typer.Option("--format", help="csv and json print every row.")] = Format.table,
    rows: Annotated[int, typer.Option(min=1, help="The most rows that a table shows.")] = 60,
    home: HomeOption = None,
) -> None:
    """Run a read-only query on the published warehouse.

    \b
    Examples:
      irradia sql "show tables"
      irradia sql "select month, global_mj_m2 from monthly where station_id = 'A001'"
      irradia sql --format csv "from stations" > stations.csv
    """
    import duckdb

    from pipelines.cli.printing import write_rows
    from pipelines.home import Home
    from pipelines.warehouse.publishing import open_published

    text = sys.stdin.read() if query == "-" else query
    with open_published(Home.locate(home)) as db:
        try:
            if not _only_reads(text):
                raise UsageError("Give one query that only reads. To write a file, see 'irradia export'.")
            if output is Format.table:
                width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000
                db.connection.sql(text).show(max_rows=rows, max_width=width, max_col_width=width)
            else:
                result = db.connection.execute(text)
                names = [column[0] for column in result.description]
                found = (row for batch in iter(lambda: result.fetchmany(10_000), []) for row in batch)
                write_rows(output, names, found)
            is_simulated = db.value("select count_if(is_simulated) from stations")
        except duckdb.Error as error:
            raise IrradiaError(str(error)) from error
    if is_simulated:
        print("This home holds simulated stations: their values are not measurements.", file=sys.stderr)


def _only_reads(text: str) -> bool:
    import duckdb

    statements = duckdb.extract_statements(text)
    if len(statements) != 1 or _WRITES_LOGS.search(text):
        return False
    if statements[0].type == duckdb.StatementType.EXPLAIN:
        # EXPLAIN ANALYZE runs what it explains, which is the longest ending of the text that is a statement.
        for start, _ in duckdb.tokenize(text)[1:]:
            with suppress(duckdb.ParserException):
                return _only_reads(text.encode()[start:].decode())
    return statements[0].type == duckdb.StatementType.SELECT
