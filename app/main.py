"""What `panel serve app` runs for each visitor."""

from app.dashboard import dashboard

dashboard().servable(title="Ergoscope")
