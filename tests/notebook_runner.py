"""Run a notebook from a clean kernel."""

import nbformat
from nbclient import NotebookClient


def execute(path, folder):
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=150, resources={"metadata": {"path": folder}})
    # Playing the front end of an Output widget, such as the progress bar, can hang nbclient (jupyter/nbclient#312).
    client.widget_registry = {}
    return client.execute()
