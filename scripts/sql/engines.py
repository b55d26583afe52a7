"""DuckDB, and Spark in local mode, as far as the round trip needs them."""

import os
from pathlib import Path
from typing import Literal, Protocol

import duckdb

FileFormat = Literal["csv", "parquet"]


class QueryError(Exception):
    """The engine refused a query, or stopped it."""


class Engine(Protocol):
    dialect: str
    version: str

    def save(self, query: str, folder: Path, file_format: FileFormat, partition: str | None) -> None:
        """Write the result to a new folder, with a folder in it for each value of `partition`."""


class DuckDb:
    dialect = "duckdb"
    version = duckdb.__version__

    def save(self, query: str, folder: Path, file_format: FileFormat, partition: str | None) -> None:
        layout = f"PARTITION_BY ({partition})" if partition else "PER_THREAD_OUTPUT"
        try:
            with duckdb.connect() as connection:
                connection.execute("SET TimeZone = 'UTC'")
                connection.execute(f"COPY ({query}) TO ? (FORMAT {file_format}, {layout})", [str(folder)])
        except duckdb.Error as error:
            raise QueryError(str(error)) from error


class Spark:
    dialect = "spark"

    def __init__(self, scratch: Path) -> None:
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
        from pyspark.sql import SparkSession

        settings = {
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.host": "127.0.0.1",
            # The queries are short, so Java's slower compiler would not pay.
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
            "spark.log.level": "OFF",
            "spark.sql.session.timeZone": "UTC",
            "spark.sql.shuffle.partitions": "2",
            "spark.sql.warehouse.dir": str(scratch / "warehouse"),
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
        }
        self.session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
        self.version = str(self.session.version)

    def save(self, query: str, folder: Path, file_format: FileFormat, partition: str | None) -> None:
        try:
            writer = self.session.sql(query).write.format(file_format).option("header", "true")
            (writer.partitionBy(partition) if partition else writer).save(str(folder))
        # An error from Java has one of several types, with no base of their own.
        except Exception as error:
            raise QueryError(str(error)) from error
