"""JupyterLab's settings for `make lab`."""

from pathlib import Path

c = get_config()  # noqa: F821
here = Path(__file__).resolve().parent
c.LabApp.app_settings_dir = str(here)
c.LabApp.default_url = "/lab/tree/start/tour.md"
c.ServerApp.root_dir = str(here.parent)
# An upload travels as one message, and by default one above 10 MB is dropped without a word.
c.ServerApp.tornado_settings = {"websocket_max_message_size": 2**29}
