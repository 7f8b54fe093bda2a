"""The phone and projector pages: Starlette routes, with their files in `static/`."""
