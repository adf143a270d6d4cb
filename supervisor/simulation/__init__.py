"""The real supervisor on simulated hardware: `simulate`, `demo` and `serve --simulate`."""
