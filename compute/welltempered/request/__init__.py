"""Requests: what people type, read and checked once into the plain values of `welltempered.family`."""

from welltempered.request.parse import FLAGS, Request, parse_complex, parse_request

__all__ = ["FLAGS", "Request", "parse_complex", "parse_request"]
