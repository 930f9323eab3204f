"""Pricing a tape that the fund is offered. Nothing is stored."""
