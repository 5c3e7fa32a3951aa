"""`roads`, and drawing the routes of `solve` and `audit` along the roads."""

import argparse
import sys

from engine.cli.inputs import open_reading
from engine.cli.terminal import TerminalWatch
from engine.scenario import InputError
from engine.service import Results
from engine.service.commands import write_run
from engine.service.files import csv_files, tables_of
from engine.service.roads import fetch_courses, lacking_courses, put_on_roads, read_with_addresses, telling


def roads(given: argparse.Namespace) -> int:
    reading = open_reading(given, read_with_addresses)
    done = put_on_roads(
        reading.scenario,
        given.map,
        given.server,
        unplaced=reading.unplaced,
        nominatim=given.nominatim,
        truck_factor=given.truck_factor,
        refresh=given.refresh,
        tell=telling(TerminalWatch()),
    )
    write_run(given.out, csv_files(tables_of(done.scenario), european=given.european))
    for warning in done.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if done.matches:
        print(
            f"Addresses looked up: {len(done.matches):,}. The column located says how exactly each was found."
        )
    count = sum(site.lat is not None for site in done.scenario.sites)
    print(f"Measured the roads between {count:,} sites. Roads © OpenStreetMap contributors.")
    if done.asked < 1 and given.server:
        print(
            f"{1 - done.asked:.0%} of them are earlier answers of this server. --refresh asks for all again."
        )
    if given.truck_factor == 1:
        print("The times are a car's. --truck-factor 1.2 would add 20% for a truck.")
    print(f"Written to {given.out}")
    return 1 if any(doubt.stranded for doubt in done.doubts) else 0


def fetch_for_drawing(results: Results, server: str) -> None:
    """A server that fails must not cost the plan."""
    try:
        fetch_courses(lacking_courses(results.values()), server, watch=TerminalWatch())
    except InputError as error:
        print(f"warning: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("Stopped asking for the course of the roads.", file=sys.stderr)


def note_straight_drawing(results: Results) -> None:
    if lacking_courses(results.values()):
        print(
            "note: The distances are those of roads, but routes are drawn as straight lines. Give --server with "
            "an OSRM server, or run freshroute roads with a map file on this computer.",
            file=sys.stderr,
        )
