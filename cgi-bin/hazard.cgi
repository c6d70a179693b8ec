#!/usr/bin/env python3
"""Hands the application to Apache. `apache.conf` puts the project's Python first on the PATH."""

from wsgiref.handlers import CGIHandler

from hazard.web.app import create_app

CGIHandler().run(create_app())
