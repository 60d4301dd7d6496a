"""The server side of the page: one visitor's settings, frames and jobs."""
