"""Stands between the web server and Django, so that no thread ever waits for a visitor.

Django runs as a WSGI application in lanes of threads. All reading from and writing to sockets is asynchronous.
"""

from home.operations.gateway.application import Gateway

__all__ = ["Gateway"]
