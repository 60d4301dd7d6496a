"""What `panel serve app` runs for each visitor.

It takes Panel's flags and none of ours, so it has the usual seats, the built-in lessons and no Join
button. Panel allows only the origin `localhost`, unless `--allow-websocket-origin NAME:PORT`
replaces it. Under another name, even the 127.0.0.1 that Panel prints, the connection may fail.
That depends on Tornado: 6.6 lets a page connect to the server that sent it under any name.
"""

from app.dashboard import dashboard

dashboard().servable(title="Ergoscope")
